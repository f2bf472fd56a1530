#include "inference/moments/probe.hpp"

#include <algorithm>
#include <cmath>

#include "inference/moments/across_teams.hpp"
#include "inference/statistics.hpp"
#include "inference/tuning/check.hpp"
#include "linalg/local_product.hpp"

namespace noise2net::inference {
namespace {

constexpr std::size_t kLagCount = CheckStatistics::kLags.size();

}  // namespace

double CheckStatistics::bytes_for(double nodes) {
  constexpr double kPerNode = 1500;
  constexpr double kPerPairWithSteps = 250;
  return nodes *
         (kPerNode + kPerPairWithSteps * StepCovariances::columns_for(static_cast<int>(nodes)));
}

Probe::Probe(const parallel::Communicator& team, const parallel::Ownership& ownership,
             Extent extent)
    : team_(&team),
      ownership_(&ownership),
      extent_(extent),
      probes_(spread_over(ownership.nodes(), tuning::kProbeNodes)),
      watched_(spread_over(ownership.nodes(), tuning::kFollowedNodes)),
      square_steps_(ownership.owned.size() * kLagCount),
      steps_(team, ownership) {
  squares_.fill(std::vector<double>(ownership.owned.size()));
  products_.fill(std::vector<double>(ownership.owned.size() * 2 * probes_.size()));
}

std::vector<double> Probe::centre(const parallel::Panel& panel) {
  const std::size_t times = panel.times;
  const std::size_t owned = ownership_->owned.size();
  centred_.resize(panel.values.size());
  std::vector<double> means(times);
  for (std::size_t node = 0; node < owned; ++node) {
    const std::span<const double> row = panel.row(node);
    const double mean = sum_over(times, [&](std::size_t t) { return row[t]; }) / panel.times;
    for (std::size_t t = 0; t < times; ++t) means[t] += centred_[node * times + t] = row[t] - mean;
  }
  parallel::reduce(*team_, means, parallel::Reduction::kSum);
  for (double& mean : means) mean /= ownership_->nodes();
  for (std::size_t node = 0; node < owned; ++node) {
    for (std::size_t t = 0; t < times; ++t) centred_[node * times + t] -= means[t];
  }
  return means;
}

void Probe::add_pairs(std::size_t times, std::size_t half) {
  const std::vector<int>& owned = ownership_->owned;
  std::vector<double> rows(2 * probes_.size() * times);
  for (std::size_t node = 0; node < owned.size(); ++node) {
    const auto probe = std::ranges::find(probes_, owned[node]) - probes_.begin();
    if (probe == std::ssize(probes_)) continue;
    const double* const y = &centred_[node * times];
    std::copy_n(y, times, &rows[probe * times]);
    // With zeros beyond the ends, the sum is exactly antisymmetric in the two nodes.
    double* const lead = &rows[(probes_.size() + probe) * times];
    for (std::size_t t = 0; t < times; ++t) {
      lead[t] = (t + 1 < times ? y[t + 1] : 0) - (t > 0 ? y[t - 1] : 0);
    }
  }
  parallel::reduce(*team_, rows, parallel::Reduction::kSum);
  linalg::add_products_of_rows(centred_, rows, times, products_[half]);
}

void Probe::add(const parallel::Panel& panel, const parallel::Stretch& stretch, std::size_t number,
                std::span<const int> gaps) {
  const auto segment = static_cast<std::int64_t>(number);
  // Of a long record, only one panel in every `stride` is looked at.
  const std::int64_t stride = std::max<std::int64_t>(1, extent_.samples / tuning::kProbedSamples);
  if (panel.times < tuning::kShortestProbedPanel || panel.segments > 1 ||
      (stretch.first_time / stretch.panel.times + segment) % stride != 0) {
    return;
  }
  const std::size_t times = panel.times;
  const parallel::Window second = extent_.half(1);
  const bool is_late = segment >= second.segments.begin && stretch.first_time >= second.times.begin;
  const std::size_t half = extent_.samples > 0 && is_late ? 1 : 0;
  samples_[half] += panel.times;
  ++panels_;
  const std::vector<double> means = centre(panel);
  steps_.add(centred_, means, gaps);
  add_pairs(times, half);
  for (std::size_t node = 0; node < ownership_->owned.size(); ++node) {
    const double* const y = &centred_[node * times];
    squares_[half][node] += sum_over(times, [&](std::size_t t) { return y[t] * y[t]; });
    if (!std::ranges::binary_search(watched_, ownership_->owned[node])) continue;
    for (std::size_t index = 0; index < kLagCount; ++index) {
      const std::size_t lag = CheckStatistics::kLags[index];
      const double sum =
          sum_over(times - lag, [&](std::size_t t) { return std::pow(y[t + lag] - y[t], 2); });
      square_steps_[node * kLagCount + index] +=
          sum * panel.times / static_cast<double>(times - lag);
    }
  }
}

CheckStatistics Probe::finish(const parallel::Communicator& all) const {
  const std::array samples{sum_over_teams(all, *team_, samples_[0]),
                           sum_over_teams(all, *team_, samples_[1])};
  CheckStatistics statistics{samples[0] + samples[1]};
  if (statistics.samples == 0) return statistics;
  statistics.panel_length = statistics.samples / sum_over_teams(all, *team_, panels_);
  statistics.has_halves = samples[0] > 0 && samples[1] > 0;
  statistics.probes = probes_;
  statistics.steps = steps_.finish(all);
  const int nodes = ownership_->nodes();
  const std::size_t width = 2 * probes_.size();
  const auto joined = [&](const std::vector<double>& sums, std::size_t count) {
    return sum_by_node(all, nodes, ownership_->owned, sums, count);
  };
  const std::array squares{joined(squares_[0], 1), joined(squares_[1], 1)};
  const std::array products{joined(products_[0], width), joined(products_[1], width)};
  for (int node = 0; node < nodes; ++node) {
    statistics.variances.push_back((squares[0][node] + squares[1][node]) / statistics.samples);
    for (std::size_t probe = 0; probe < probes_.size(); ++probe) {
      CheckStatistics::Pair& pair = statistics.pairs.emplace_back();
      for (const int half : {0, 1}) {
        const double* const sums = &products[half][node * width + probe];
        const double norm = std::sqrt(squares[half][node] * squares[half][probes_[probe]]);
        pair.halves[half] = norm > 0 ? sums[0] / norm : 0;
        pair.covariance += sums[0] / statistics.samples;
        pair.lead += sums[probes_.size()] / statistics.samples;
      }
    }
  }
  const std::vector<double> steps = joined(square_steps_, kLagCount);
  for (const int node : watched_) {
    if (!(steps[node * kLagCount] > 0)) continue;
    CheckStatistics::StepVariances& own = statistics.followed.emplace_back();
    own.variance = statistics.variances[node];
    for (std::size_t index = 0; index < kLagCount; ++index) {
      own.square_steps[index] = steps[node * kLagCount + index] / statistics.samples;
    }
  }
  return statistics.followed.empty() ? CheckStatistics{} : statistics;
}

}  // namespace noise2net::inference
