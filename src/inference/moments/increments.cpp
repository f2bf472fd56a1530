#include "noise2net/inference/increments.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "inference/moments/across_teams.hpp"
#include "inference/statistics.hpp"
#include "noise2net/parallel/collectives.hpp"
#include "noise2net/parallel/error.hpp"

namespace noise2net::inference {

IncrementAccumulator::IncrementAccumulator(const linalg::Grid& grid,
                                           const parallel::Communicator& team,
                                           const parallel::Ownership& ownership,
                                           std::span<const int> lags)
    : owned_(ownership.owned), history_(std::ranges::max(lags), owned_.size()) {
  for (const int lag : lags) {
    sums_.push_back(
        {lag, linalg::Matrix(grid, ownership.nodes()), {}, std::vector<double>(2 * owned_.size())});
    pending_.emplace_back(team, ownership, linalg::Product::kGeneral);
  }
}

void IncrementAccumulator::add(const parallel::Panel& panel, std::span<const int> gaps) {
  open_segments_ = panel.segments;
  history_.advance(panel, gaps);
  for (std::size_t index = 0; index < sums_.size(); ++index) add_lag(index, panel);
}

// Multiplies the increments by the earlier values. Both are zero where the lag would cross a gap.
void IncrementAccumulator::add_lag(std::size_t index, const parallel::Panel& panel) {
  Sums& sums = sums_[index];
  const std::size_t width = panel.samples();
  const std::size_t segments = panel.segments;
  std::vector<std::size_t> skipped;
  for (int time = 0; time < panel.times; ++time) {
    if (!history_.reaches(time, sums.lag)) skipped.push_back(time);
  }
  sums.open_count += panel.times - std::ssize(skipped);
  sums.totals.resize(owned_.size() * 2 * segments);
  for (const bool increments : {true, false}) {
    const parallel::Panel factor{pending_[index].stage(width), panel.times, panel.segments};
    for (std::size_t node = 0; node < owned_.size(); ++node) {
      const std::span<double> row = factor.row(node);
      const std::span<const double> earlier = history_.row(node, sums.lag);
      if (increments) {
        std::ranges::transform(history_.row(node, 0), earlier, row.begin(), std::minus{});
      } else {
        std::ranges::copy(earlier, row.begin());
      }
      for (const std::size_t time : skipped) std::fill_n(&row[time * segments], segments, 0);
      double* const totals = &sums.totals[(2 * node + (increments ? 0 : 1)) * segments];
      for (std::size_t s = 0; s < segments; ++s) {
        totals[s] += sum_over(panel.times, [&](std::size_t t) { return row[t * segments + s]; });
      }
    }
    if (increments) add_squares(index, factor.values, width, 1);
    pending_[index].add();
  }
}

void IncrementAccumulator::add_squares(std::size_t index, std::span<const double> increments,
                                       std::size_t width, double weight) {
  Sums& sums = sums_[index];
  std::vector<double> mean(width);
  for (std::size_t first = 0; first < increments.size(); first += width) {
    for (std::size_t at = 0; at < width; ++at) mean[at] += increments[first + at];
  }
  parallel::reduce(pending_[index].team(), mean, parallel::Reduction::kSum);
  for (double& value : mean) value /= sums.products.size();
  const double of_mean = sum_over(width, [&](std::size_t at) { return mean[at] * mean[at]; });
  for (std::size_t node = 0; node < owned_.size(); ++node) {
    const double* const row = &increments[node * width];
    sums.squares[2 * node] +=
        weight * sum_over(width, [&](std::size_t at) { return std::pow(row[at] - mean[at], 2); });
    sums.squares[2 * node + 1] += weight * of_mean;
  }
}

/// Adds the products of totals, laid out like `Sums::totals`, as if they were samples.
void IncrementAccumulator::add_totals(std::size_t index, std::span<const double> totals,
                                      double weight) {
  const std::size_t segments = open_segments_;
  for (const std::size_t half : {0, 1}) {
    const std::span<double> factor = pending_[index].stage(segments);
    for (std::size_t node = 0; node < owned_.size(); ++node) {
      std::copy_n(&totals[(2 * node + half) * segments], segments, &factor[node * segments]);
    }
    if (half == 0) add_squares(index, factor, segments, weight);
    pending_[index].add(weight);
  }
}

void IncrementAccumulator::close_segments() {
  history_.restart();
  for (std::size_t index = 0; index < sums_.size(); ++index) {
    Sums& sums = sums_[index];
    if (sums.open_count == 0) continue;
    add_totals(index, sums.totals, -1 / static_cast<double>(sums.open_count));
    sums.totals.clear();
    sums.closed_count += open_segments_ * std::exchange(sums.open_count, 0);
  }
}

void IncrementAccumulator::close_shared_segment(std::span<const double> origins) {
  std::vector<double> offsets(2 * owned_.size());  // an offset cancels in the increments
  for (std::size_t node = 0; node < origins.size(); ++node) offsets[2 * node + 1] = origins[node];
  for (std::size_t index = 0; index < sums_.size(); ++index) {
    Sums& sums = sums_[index];
    sums.totals.resize(offsets.size());
    const SegmentPart part{sums.products, pending_[index].team(), owned_, sums.open_count};
    const std::vector<double> departures = part.departures(sums.totals, offsets, 2);
    if (part.count > 0) add_totals(index, departures, 1 / static_cast<double>(part.count));
  }
  close_segments();
}

std::vector<IncrementAccumulator::Sums>& IncrementAccumulator::sums() {
  for (std::size_t index = 0; index < sums_.size(); ++index) {
    pending_[index].move_into(sums_[index].products);
  }
  return sums_;
}

std::vector<Increments> IncrementAccumulator::finish() && {
  close_segments();
  std::vector<Increments> all;
  for (Sums& lag : sums()) all.push_back(averages(all.size(), std::move(lag.products)));
  return all;
}

std::vector<Increments> IncrementAccumulator::so_far() {
  std::vector<Increments> all;
  for (std::size_t index = 0; index < sums_.size(); ++index) {
    Sums& sums = sums_[index];
    const auto count = static_cast<double>(sums.open_count);
    if (count > 0) add_totals(index, sums.totals, -1 / count);
    pending_[index].move_into(sums.products);
    all.push_back(averages(index, sums.products.clone()));
    if (count > 0) add_totals(index, sums.totals, 1 / count);
  }
  return all;
}

Increments IncrementAccumulator::averages(std::size_t index, linalg::Matrix products) const {
  const Sums& sums = sums_[index];
  const int nodes = products.size();
  const std::int64_t count = sum_over_teams(products.comm(), pending_[index].team(),
                                            sums.closed_count + open_segments_ * sums.open_count);
  if (count <= nodes) {
    throw bad_input(
        "only {} pairs of samples lie {} apart with no gap or segment's end between, too few for "
        "{} nodes; `estimator lagged` needs a longer record or a shorter `lag`",
        count, sums.lag, nodes);
  }
  const double share = 1 / static_cast<double>(count);
  linalg::scale(products, share);
  const std::vector<double> squares = sum_by_node(products.comm(), nodes, owned_, sums.squares, 2);
  std::vector<double> mean_squares(nodes);
  for (int node = 0; node < nodes; ++node) mean_squares[node] = share * squares[2 * node];
  return {sums.lag, std::move(products), std::move(mean_squares), share * squares[1], count};
}

}  // namespace noise2net::inference
