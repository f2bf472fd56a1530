#include "noise2net/inference/estimate.hpp"

#include <algorithm>
#include <array>

#include "noise2net/parallel/collectives.hpp"

namespace noise2net::inference {
namespace {

constexpr std::array<std::string_view, 3> kModeNames{"free", "held", "removed"};

/// Estimates the number of samples from the scatter of the positive entries, which are no links.
double samples_by_scatter(const linalg::Matrix& inverse, std::span<const double> precisions) {
  constexpr double kAsGoodAsExact = 1e8;
  constexpr double kFarOut = 5;  // standard errors; such entries are repulsive links
  // The first round goes by logarithms, which a few large entries hardly move.
  constexpr double kGeometricMeanOfSquareNormal = 0.281;
  double samples = 0;
  for (int round = 0; round < 3; ++round) {
    std::array<double, 2> count_and_sum{};
    inverse.for_each_below_diagonal([&](int row, int column, double value) {
      const double square = value / precisions[row] * value / precisions[column];
      if (value <= 0 || !(square > 0) || square * samples > kFarOut * kFarOut) return;
      count_and_sum[0] += 1;
      count_and_sum[1] += round == 0 ? std::log(square) : square;
    });
    parallel::reduce(inverse.comm(), count_and_sum, parallel::Reduction::kSum);
    const auto [count, sum] = count_and_sum;
    if (count == 0) return kAsGoodAsExact;
    samples = round == 0 ? kGeometricMeanOfSquareNormal / std::exp(sum / count) : count / sum;
    samples = std::min(samples, kAsGoodAsExact);
  }
  return samples;
}

// For a node that relaxes at the rate r, P_ii <step^2> / 2 is close to 1 - exp(-r interval).
StandardErrors scatter_for(const Correlation& correlation, std::span<const double> precisions,
                           double samples) {
  constexpr double kLongestMemory = 0.999;
  StandardErrors scatter{{}, std::vector<double>(precisions.size())};
  for (std::size_t node = 0; node < precisions.size(); ++node) {
    const double precision = std::max(precisions[node], 0.0);
    scatter.amplitudes.push_back(std::sqrt(precision / std::sqrt(samples)));
    if (correlation.mean_square_steps.empty()) continue;
    scatter.memories[node] =
        std::clamp(1 - precision * correlation.mean_square_steps[node] / 2, 0.0, kLongestMemory);
  }
  return scatter;
}

}  // namespace

std::string_view name_of(CommonMode mode) {
  return kModeNames[static_cast<std::size_t>(mode)];
}

CommonMode common_mode_called(std::string_view name) {
  return static_cast<CommonMode>((std::ranges::find(kModeNames, name) - kModeNames.begin()) %
                                 std::ssize(kModeNames));
}

StandardErrors scatter_of(const Correlation& correlation, const linalg::Matrix& inverse) {
  const std::vector<double> precisions = linalg::diagonal(inverse);
  if (correlation.samples > 0) return scatter_from_diagonal(correlation, precisions);
  return scatter_for(correlation, precisions, samples_by_scatter(inverse, precisions));
}

StandardErrors scatter_from_diagonal(const Correlation& correlation,
                                     std::span<const double> precisions) {
  return scatter_for(correlation, precisions, static_cast<double>(correlation.samples));
}

void rescale(Estimate& estimate, double factor) {
  linalg::scale(estimate.laplacian, factor);
  if (estimate.unconstrained) linalg::scale(*estimate.unconstrained, factor);
  for (auto* amplitudes : {&estimate.scatter.amplitudes, &estimate.scatter.source_amplitudes}) {
    for (double& amplitude : *amplitudes) amplitude *= std::sqrt(factor);
  }
  estimate.yardstick.factor *= factor;
  if (!estimate.candidates) return;
  Candidates& candidates = *estimate.candidates;
  for (auto* values : {&candidates.entries, &candidates.diagonal}) {
    for (double& value : *values) value *= factor;
  }
  for (Tally& tally : candidates.others) {
    tally = {factor * tally.low, factor * tally.high, factor * tally.scatter, tally.count};
  }
}

double analytic_entry_count(std::span<const double> variances, double unit) {
  double sum = 0;
  for (const double variance : variances) sum += variance > 0 ? unit / variance : 0;
  return (sum + std::sqrt(sum * sum + 4 * sum * static_cast<double>(variances.size()))) / 2;
}

std::vector<double> estimate_degrees(std::span<const double> variances, double unit) {
  const double mean_degree =
      analytic_entry_count(variances, unit) / static_cast<double>(variances.size());
  std::vector<double> degrees;
  for (const double variance : variances) {
    degrees.push_back(variance > 0 ? unit * (1 + 1 / mean_degree) / variance : 0);
  }
  return degrees;
}

}  // namespace noise2net::inference
