#include "noise2net/inference/cleaning.hpp"

#include <algorithm>
#include <cmath>

#include "inference/tuning/samples.hpp"
#include "noise2net/parallel/collectives.hpp"

namespace noise2net::inference {
namespace {

/// A gap at an end of the row gets the nearest value. `missing` counts the `nodes` at each time.
void fill_row(std::span<double> row, std::span<const int> missing, int nodes,
              std::optional<double> period) {
  const auto is_finite = [](double value) { return std::isfinite(value); };
  for (auto gap = std::ranges::find_if_not(row, is_finite); gap != row.end();) {
    const auto end = std::find_if(gap, row.end(), is_finite);
    const auto length = end - gap;
    if (length <= kLongestFilledGap && length < std::ssize(row)) {
      const double before = gap == row.begin() ? *end : *(gap - 1);
      double rise = end == row.end() ? 0 : *end - before;
      if (period) rise = std::remainder(rise, *period);
      for (auto at = gap; at != end; ++at) {
        if (missing[at - row.begin()] > tuning::kMostMissingShareToFill * nodes) continue;
        *at = before + rise * static_cast<double>(at - gap + 1) / static_cast<double>(length + 1);
      }
    }
    gap = std::find_if_not(end, row.end(), is_finite);
  }
}

}  // namespace

std::int64_t fill_gaps(const parallel::Communicator& comm, const parallel::Panel& panel, int nodes,
                       std::optional<double> period) {
  const std::size_t times = panel.times;
  const auto count_missing = [&] {
    std::vector<int> missing(times);
    for (std::size_t first = 0; first < panel.values.size(); first += times) {
      for (std::size_t time = 0; time < times; ++time) {
        missing[time] += std::isfinite(panel.values[first + time]) ? 0 : 1;
      }
    }
    parallel::reduce(comm, missing, parallel::Reduction::kSum);
    return missing;
  };
  const std::vector<int> before = count_missing();
  for (std::size_t node = 0; node * times < panel.values.size(); ++node) {
    fill_row(panel.row(node), before, nodes, period);
  }
  const std::vector<int> after = count_missing();
  std::int64_t filled = 0;
  for (std::size_t time = 0; time < times; ++time) filled += after[time] == 0 ? before[time] : 0;
  return filled;
}

}  // namespace noise2net::inference
