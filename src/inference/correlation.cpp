#include "noise2net/inference/correlation.hpp"

#include <algorithm>
#include <array>
#include <cassert>
#include <numeric>

#include "noise2net/parallel/collectives.hpp"
#include "noise2net/parallel/error.hpp"

namespace noise2net::inference {
namespace {

/// The sum of term(i) for i below `count`, in several strands so that it can be vectorised.
template <class Term>
double sum_over(std::size_t count, Term term) {
  constexpr std::size_t kStrands = 8;
  std::array<double, kStrands> strands{};
  std::size_t i = 0;
  for (; i + kStrands <= count; i += kStrands) {
    for (std::size_t strand = 0; strand < kStrands; ++strand) strands[strand] += term(i + strand);
  }
  for (; i < count; ++i) strands[0] += term(i);
  return std::accumulate(strands.begin(), strands.end(), 0.0);
}

}  // namespace

CorrelationAccumulator::CorrelationAccumulator(const linalg::Grid& grid,
                                               const parallel::Ownership& ownership)
    : owned_(ownership.owned), products_(grid, ownership.nodes()), update_(products_, ownership) {
  sums_.square_steps.resize(owned_.size());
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

void CorrelationAccumulator::add(const parallel::Panel& panel) {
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
  parallel::reduce(products_.comm(), network_mean, parallel::Reduction::kSum);
  for (double& mean : network_mean) mean /= products_.size();

  const auto square = [](double x) { return x * x; };
  for (std::size_t node = 0; node < owned_.size(); ++node) {
    const std::span<double> row = staged.row(node);
    for (std::size_t at = 0; at < width; ++at) row[at] -= network_mean[at];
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
  update_.add_to(products_, 1);
  sums_.open_times += panel.times;
}

// sum (y - mean) (y - mean)^T = sum y y^T - total total^T / times, for each segment.
void CorrelationAccumulator::close_segments() {
  if (sums_.open_times == 0) return;
  std::ranges::copy(sums_.totals, update_.stage(sums_.open_segments).begin());
  update_.add_to(products_, -1 / static_cast<double>(sums_.open_times));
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
  std::vector<double> mean_square_steps(products_.size());
  for (std::size_t node = 0; node < owned_.size(); ++node) {
    mean_square_steps[owned_[node]] = sums_.square_steps[node] / static_cast<double>(steps);
  }
  parallel::reduce(products_.comm(), mean_square_steps, parallel::Reduction::kSum);
  return {std::move(products_), std::move(mean_square_steps), sums_.closed_samples,
          sums_.closed_segments};
}

}  // namespace noise2net::inference
