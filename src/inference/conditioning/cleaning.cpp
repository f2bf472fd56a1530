#include "noise2net/inference/cleaning.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "inference/tuning/samples.hpp"
#include "noise2net/parallel/collectives.hpp"

namespace noise2net::inference {
namespace {

// Why a sample is struck out. If both apply, the larger counts.
constexpr int kOutlier = 1;
constexpr int kIncomplete = 2;

/// The running median ignores a burst of up to half its window, and follows a lasting shift.
double local_median(std::span<const double> row, std::size_t time) {
  const std::size_t size = std::min<std::size_t>(kOutlierWindow, row.size());
  const std::size_t first = std::min(time - std::min(time, size / 2), row.size() - size);
  std::vector<double> window;
  for (const double value : row.subspan(first, size)) {
    if (std::isfinite(value)) window.push_back(value);
  }
  std::ranges::nth_element(window, window.begin() + std::ssize(window) / 2);
  return window[window.size() / 2];
}

void mark_outliers(std::span<const double> row, double limit, std::span<int> struck) {
  // Medians are slow, and needed only where there is a large step.
  const auto jumps = [&](double a, double b) { return !(std::abs(a - b) <= limit / 2); };
  if (std::ranges::adjacent_find(row, jumps) == row.end()) return;
  for (std::size_t time = 0; time < row.size(); ++time) {
    if (std::isfinite(row[time]) && std::abs(row[time] - local_median(row, time)) > limit) {
      struck[time] = std::max(struck[time], kOutlier);
    }
  }
}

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

StruckOut strike_out(const parallel::Communicator& comm, const parallel::Panel& panel,
                     std::span<const double> limits, std::vector<int>& struck) {
  const std::size_t times = panel.times;
  const std::size_t owned = panel.values.size() / times;
  struck.assign(times, 0);
  for (std::size_t channel = 0; channel < owned; ++channel) {
    const std::span<const double> row = panel.row(channel);
    if (!limits.empty()) mark_outliers(row, limits[channel], struck);
    for (std::size_t time = 0; time < times; ++time) {
      if (!std::isfinite(row[time])) struck[time] = kIncomplete;
    }
  }
  parallel::reduce(comm, struck, parallel::Reduction::kMax);
  for (std::size_t time = 0; time < times; ++time) {
    for (std::size_t channel = 0; struck[time] != 0 && channel < owned; ++channel) {
      panel.row(channel)[time] = std::nan("");
    }
  }
  return {std::ranges::count(struck, kIncomplete), std::ranges::count(struck, kOutlier)};
}

parallel::Panel without_gaps(const parallel::Panel& panel, std::span<const int> struck) {
  const auto times = static_cast<int>(std::ranges::count(struck, 0));
  if (times == panel.times) return panel;
  std::size_t kept = 0;
  for (std::size_t at = 0; at < panel.values.size(); ++at) {
    if (struck[at % struck.size()] == 0) panel.values[kept++] = panel.values[at];
  }
  return {panel.values.first(kept), times, 1};
}

std::vector<int> gaps_left(std::span<const int> struck, std::span<const int> jumps, bool& open) {
  std::vector<int> gaps;
  for (int time = 0, kept = 0; time < std::ssize(struck); ++time) {
    open = open || struck[time] != 0 || std::ranges::binary_search(jumps, time);
    if (struck[time] != 0) continue;
    if (std::exchange(open, false)) gaps.push_back(kept);
    ++kept;
  }
  return gaps;
}

}  // namespace noise2net::inference
