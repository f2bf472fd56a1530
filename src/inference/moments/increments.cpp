#include "noise2net/inference/increments.hpp"

#include <algorithm>
#include <cmath>

#include "inference/statistics.hpp"
#include "noise2net/parallel/collectives.hpp"
#include "noise2net/parallel/error.hpp"

namespace noise2net::inference {
namespace {

std::vector<IncrementAccumulator::Sums> empty_sums(const linalg::Grid& grid,
                                                   const parallel::Ownership& ownership,
                                                   std::span<const int> lags) {
  std::vector<IncrementAccumulator::Sums> sums;
  for (const int lag : lags) {
    sums.push_back({lag,
                    linalg::Matrix(grid, ownership.nodes()),
                    {},
                    std::vector<double>(2 * ownership.owned.size())});
  }
  return sums;
}

}  // namespace

IncrementAccumulator::IncrementAccumulator(const linalg::Grid& grid,
                                           const parallel::Ownership& ownership,
                                           std::span<const int> lags)
    : owned_(ownership.owned),
      sums_(empty_sums(grid, ownership, lags)),
      history_(std::ranges::max(lags), owned_.size()),
      update_(sums_.front().products, ownership) {}

void IncrementAccumulator::add(const parallel::Panel& panel, std::span<const int> gaps) {
  open_segments_ = panel.segments;
  history_.advance(panel, gaps);
  for (Sums& sums : sums_) add_lag(sums, panel);
}

// A node's staged row is its increments and then its earlier values, zero where a lag has no room.
void IncrementAccumulator::add_lag(Sums& sums, const parallel::Panel& panel) {
  const std::size_t width = panel.samples();
  const std::size_t segments = panel.segments;
  const std::span<double> staged = update_.stage(2 * width);
  std::ranges::fill(staged, 0);
  sums.totals.resize(owned_.size() * 2 * segments);
  for (std::size_t node = 0; node < owned_.size(); ++node) {
    const std::span<const double> later = history_.row(node, 0);
    const std::span<const double> earlier = history_.row(node, sums.lag);
    double* const row = &staged[node * 2 * width];
    double* const totals = &sums.totals[node * 2 * segments];
    for (int time = 0; time < panel.times; ++time) {
      if (!history_.reaches(time, sums.lag)) continue;
      for (std::size_t s = 0, at = time * segments; s < segments; ++s, ++at) {
        totals[s] += row[at] = later[at] - earlier[at];
        totals[segments + s] += row[width + at] = earlier[at];
      }
    }
  }
  for (int time = 0; time < panel.times; ++time) {
    if (history_.reaches(time, sums.lag)) ++sums.open_count;
  }
  add_squares(sums, staged, width, 1);
  update_.add_halves_to(sums.products, 1);
}

/// Of the first half of each of the `rows`, which is `width` long.
void IncrementAccumulator::add_squares(Sums& sums, std::span<const double> rows, std::size_t width,
                                       double factor) const {
  std::vector<double> mean(width);
  for (std::size_t first = 0; first < rows.size(); first += 2 * width) {
    for (std::size_t at = 0; at < width; ++at) mean[at] += rows[first + at];
  }
  parallel::reduce(sums.products.comm(), mean, parallel::Reduction::kSum);
  for (double& value : mean) value /= sums.products.size();
  const double of_mean = sum_over(width, [&](std::size_t at) { return mean[at] * mean[at]; });
  for (std::size_t node = 0; node < owned_.size(); ++node) {
    const double* const row = &rows[node * 2 * width];
    sums.squares[2 * node] +=
        factor * sum_over(width, [&](std::size_t at) { return std::pow(row[at] - mean[at], 2); });
    sums.squares[2 * node + 1] += factor * of_mean;
  }
}

void IncrementAccumulator::close_segments() {
  history_.restart();
  for (Sums& sums : sums_) {
    if (sums.open_count == 0) continue;
    const double factor = -1 / static_cast<double>(sums.open_count);
    add_squares(sums, sums.totals, open_segments_, factor);
    std::ranges::copy(sums.totals, update_.stage(2 * open_segments_).begin());
    update_.add_halves_to(sums.products, factor);
    sums.totals.clear();
    sums.closed_count += open_segments_ * std::exchange(sums.open_count, 0);
  }
}

std::vector<Increments> IncrementAccumulator::finish() && {
  close_segments();
  std::vector<Increments> all;
  for (Sums& sums : sums_) {
    const int nodes = sums.products.size();
    if (sums.closed_count <= nodes) {
      throw bad_input(
          "only {} pairs of samples lie {} apart with no gap or segment's end between, too few for "
          "{} nodes; `estimator lagged` needs a longer record or a shorter `lag`",
          sums.closed_count, sums.lag, nodes);
    }
    const double share = 1 / static_cast<double>(sums.closed_count);
    linalg::scale(sums.products, share);
    std::vector<double> squares(nodes + 1);  // the last is the mean's
    for (std::size_t node = 0; node < owned_.size(); ++node) {
      squares[owned_[node]] = share * sums.squares[2 * node];
      if (owned_[node] == 0) squares.back() = share * sums.squares[2 * node + 1];
    }
    parallel::reduce(sums.products.comm(), squares, parallel::Reduction::kSum);
    all.push_back({sums.lag,
                   std::move(sums.products),
                   {squares.begin(), squares.end() - 1},
                   squares.back(),
                   sums.closed_count});
  }
  return all;
}

}  // namespace noise2net::inference
