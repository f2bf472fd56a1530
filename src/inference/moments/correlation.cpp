#include "noise2net/inference/correlation.hpp"

#include <algorithm>
#include <cassert>
#include <numeric>
#include <utility>

#include "inference/statistics.hpp"
#include "noise2net/parallel/collectives.hpp"
#include "noise2net/parallel/error.hpp"

namespace noise2net::inference {

CorrelationAccumulator::CorrelationAccumulator(const linalg::Grid& grid,
                                               const parallel::Ownership& ownership,
                                               const Wanted& wanted)
    : owned_(ownership.owned),
      products_(grid, ownership.nodes()),
      update_(products_, ownership),
      precision_(wanted.precision),
      keep_mean_(wanted.mean),
      mean_products_(owned_.size()) {
  sums_.square_steps.resize(owned_.size());
  if (!wanted.lags.empty()) {
    increments_ = std::make_unique<IncrementAccumulator>(grid, ownership, wanted.lags);
  }
}

void CorrelationAccumulator::open_segments(const parallel::Panel& panel) {
  sums_.open_segments = panel.segments;
  sums_.origins.clear();
  for (std::size_t node = 0; node < owned_.size(); ++node) {
    const std::span<const double> first = panel.row(node).first(panel.segments);
    sums_.origins.insert(sums_.origins.end(), first.begin(), first.end());
  }
  sums_.totals.assign(sums_.origins.size(), 0);
  sums_.latest.assign(sums_.origins.size(), 0);
}

void CorrelationAccumulator::add(const parallel::Panel& panel, std::span<const int> gaps) {
  if (panel.times == 0) return;
  if (sums_.open_times == 0) open_segments(panel);
  assert(panel.segments == sums_.open_segments);
  const std::size_t segments = panel.segments;
  const std::size_t width = panel.samples();
  const parallel::Panel staged{update_.stage(width), panel.times, panel.segments};

  std::vector<double> network_mean(width);
  for (std::size_t node = 0; node < owned_.size(); ++node) {
    const std::span<const double> raw = panel.row(node);
    const std::span<double> row = staged.row(node);
    const double* const origins = &sums_.origins[node * segments];
    for (std::size_t at = 0; at < width; at += segments) {
      for (std::size_t s = 0; s < segments; ++s) row[at + s] = raw[at + s] - origins[s];
    }
    for (std::size_t at = 0; at < width; ++at) network_mean[at] += row[at];
  }
  if (increments_) increments_->add(staged, gaps);
  parallel::reduce(products_.comm(), network_mean, parallel::Reduction::kSum);
  for (double& mean : network_mean) {
    mean /= products_.size();
    mean_total_ += mean;
    mean_squares_ += mean * mean;
  }

  const auto square = [](double x) { return x * x; };
  for (std::size_t node = 0; node < owned_.size(); ++node) {
    const std::span<double> row = staged.row(node);
    for (std::size_t at = 0; at < width; ++at) row[at] -= network_mean[at];
    if (keep_mean_) {
      mean_products_[node] +=
          sum_over(width, [&](std::size_t at) { return row[at] * network_mean[at]; });
    }
    sums_.square_steps[node] += sum_over(
        width - segments, [&](std::size_t at) { return square(row[at + segments] - row[at]); });
    for (std::size_t s = 0; s < segments; ++s) {
      const std::size_t at = node * segments + s;
      sums_.totals[at] +=
          sum_over(panel.times, [&](std::size_t t) { return row[t * segments + s]; });
      sums_.square_steps[node] += square(row[s] - sums_.latest[at]);
      sums_.latest[at] = row[width - segments + s];
    }
  }
  update_.add_to(products_, 1, precision_);
  sums_.open_times += panel.times;
}

// sum (y - mean) (y - mean)^T = sum y y^T - total total^T / times, for each segment.
void CorrelationAccumulator::close_segments() {
  if (sums_.open_times == 0) return;
  if (increments_) increments_->close_segments();
  std::ranges::copy(sums_.totals, update_.stage(sums_.open_segments).begin());
  update_.add_to(products_, -1 / static_cast<double>(sums_.open_times));
  const double mean_of_mean = mean_total_ / static_cast<double>(sums_.open_times);
  for (std::size_t node = 0; keep_mean_ && node < owned_.size(); ++node) {
    mean_products_[node] -= sums_.totals[node] * mean_of_mean;
  }
  mean_squares_ -= std::exchange(mean_total_, 0) * mean_of_mean;
  sums_.closed_segments += sums_.open_segments;
  sums_.closed_samples += sums_.open_segments * sums_.open_times;
  sums_.open_times = 0;
}

Correlation CorrelationAccumulator::finish() && {
  close_segments();
  const std::int64_t steps = sums_.closed_samples - sums_.closed_segments;
  if (steps == 0) throw bad_input("no segment has two samples, so nothing fluctuates");
  linalg::mirror_lower_triangle(products_);
  linalg::scale(products_, 1 / static_cast<double>(sums_.closed_samples));
  const auto averaged = [&](const std::vector<double>& owned_sums, std::int64_t count) {
    std::vector<double> all(products_.size());
    for (std::size_t node = 0; node < owned_.size(); ++node) {
      all[owned_[node]] = owned_sums[node] / static_cast<double>(count);
    }
    parallel::reduce(products_.comm(), all, parallel::Reduction::kSum);
    return all;
  };
  const std::int64_t samples = sums_.closed_samples;
  std::vector<double> mean_square_steps = averaged(sums_.square_steps, steps);
  std::vector<double> mean_covariances;
  if (keep_mean_) mean_covariances = averaged(mean_products_, samples);
  return {std::move(products_),
          std::move(mean_square_steps),
          samples,
          sums_.closed_segments,
          std::move(mean_covariances),
          mean_squares_ / static_cast<double>(samples),
          increments_ ? std::move(*increments_).finish() : std::vector<Increments>{}};
}

Correlation correlation_from_covariance(linalg::Matrix covariance) {
  const int nodes = covariance.size();
  std::vector<double> with_mean = linalg::multiply(covariance, std::vector(nodes, 1.0 / nodes));
  const double of_mean = std::accumulate(with_mean.begin(), with_mean.end(), 0.0) / nodes;
  for (double& value : with_mean) value -= of_mean;
  covariance.for_each([&](int row, int column, double& value) {
    value -= with_mean[row] + with_mean[column] + of_mean;
  });
  return {std::move(covariance), {}, 0, 0, std::move(with_mean), of_mean};
}

}  // namespace noise2net::inference
