#include "noise2net/inference/estimate.hpp"

#include <algorithm>
#include <array>
#include <numeric>

#include "noise2net/linalg/pseudo_inverse.hpp"
#include "noise2net/parallel/collectives.hpp"

namespace noise2net::inference {
namespace {

constexpr std::array<std::string_view, 3> kModeNames{"free", "held", "removed"};

double dot(std::span<const double> a, std::span<const double> b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

/// Without a count of samples, the entries that no link could have made positive give the scatter.
double samples_by_scatter(const linalg::Matrix& inverse, std::span<const double> precisions) {
  constexpr double kAsGoodAsExact = 1e8;
  std::array<double, 2> count_and_squares{};
  inverse.for_each_below_diagonal([&](int row, int column, double value) {
    if (value <= 0) return;
    count_and_squares[0] += 1;
    count_and_squares[1] += value / precisions[row] * value / precisions[column];
  });
  parallel::reduce(inverse.comm(), count_and_squares, parallel::Reduction::kSum);
  const auto [count, squares] = count_and_squares;
  return count > 0 ? std::min(count / squares, kAsGoodAsExact) : kAsGoodAsExact;
}

/// With noise of its own a node has P_ii <step^2> / 2 of 1 at most: the others cannot foretell it.
std::vector<int> dependent_nodes(const Correlation& correlation, const linalg::Matrix& inverse) {
  constexpr double kForetold = 100;
  const std::vector<double> precisions = linalg::diagonal(inverse);
  const std::vector<double>& steps = correlation.mean_square_steps;
  const double usual = std::accumulate(steps.begin(), steps.end(), 0.0) / inverse.size();
  std::vector<int> nodes;
  for (int node = 0; node < std::ssize(steps); ++node) {
    const bool is_the_mean = steps[node] < 1e-8 * usual;
    if (is_the_mean || precisions[node] * steps[node] / 2 > kForetold) nodes.push_back(node);
  }
  return nodes;
}

/// By the Schur complement, the plain inverse is Q + w w^T / s. Here Q is the pseudo-inverse, u the
/// covariance of the nodes with their mean, w = 1 / N - Q u, and s the variance that is left of the
/// mean once the nodes' departures from it are known.
CommonMode add_common_mode(const Correlation& correlation, linalg::Matrix& inverse, bool always) {
  // Both shares are near 1 for independent nodes, and near 0 for a mean that wanders freely.
  constexpr double kFreeStiffness = 0.02;
  constexpr double kFreeEffect = 0.5;

  const double nodes = inverse.size();
  std::vector<double> w = linalg::multiply(inverse, correlation.mean_covariances);
  // Rounding takes s to zero, or below, if one channel is a combination of others.
  const double s = std::max(correlation.mean_variance - dot(w, correlation.mean_covariances),
                            1e-12 * correlation.mean_variance);
  for (double& entry : w) entry = 1 / nodes - entry;
  const std::vector<double> precisions = linalg::diagonal(inverse);
  const double trace = std::accumulate(precisions.begin(), precisions.end(), 0.0);
  const double stiffness = 1 / (s * trace);
  const double effect = stiffness * nodes * dot(w, w);

  CommonMode mode = CommonMode::kHeld;
  if (!(s > 0) || correlation.lacks_mean(trace)) {
    mode = CommonMode::kRemoved;
  } else if (!always && stiffness < kFreeStiffness && effect < kFreeEffect) {
    mode = CommonMode::kFree;
  }
  parallel::broadcast(inverse.comm(), mode);
  if (mode == CommonMode::kHeld) {
    inverse.for_each([&](int row, int column, double& value) { value += w[row] * w[column] / s; });
  }
  return mode;
}

}  // namespace

std::string_view name_of(CommonMode mode) {
  return kModeNames[static_cast<std::size_t>(mode)];
}

CommonMode common_mode_called(std::string_view name) {
  return static_cast<CommonMode>((std::ranges::find(kModeNames, name) - kModeNames.begin()) %
                                 std::ssize(kModeNames));
}

// For a node that relaxes at the rate r, P_ii <step^2> / 2 is close to 1 - exp(-r interval).
Scatter scatter_of(const Correlation& correlation, const linalg::Matrix& inverse) {
  constexpr double kLongestMemory = 0.999;
  const std::vector<double> precisions = linalg::diagonal(inverse);
  const double samples = correlation.samples > 0 ? static_cast<double>(correlation.samples)
                                                 : samples_by_scatter(inverse, precisions);
  Scatter scatter{{}, std::vector<double>(precisions.size())};
  for (std::size_t node = 0; node < precisions.size(); ++node) {
    const double precision = std::max(precisions[node], 0.0);
    scatter.amplitudes.push_back(std::sqrt(precision / std::sqrt(samples)));
    if (correlation.mean_square_steps.empty()) continue;
    scatter.memories[node] =
        std::clamp(1 - precision * correlation.mean_square_steps[node] / 2, 0.0, kLongestMemory);
  }
  return scatter;
}

Estimate estimate_laplacian(const Correlation& correlation, std::string_view solver,
                            Inverse choice) {
  linalg::PseudoInverse inverse = linalg::pseudo_inverse(correlation.matrix, solver);
  CommonMode mode = CommonMode::kFree;
  if (choice != Inverse::kPseudo && !correlation.mean_covariances.empty()) {
    mode = add_common_mode(correlation, inverse.matrix, choice == Inverse::kPlain);
  }
  Scatter scatter = scatter_of(correlation, inverse.matrix);
  Estimate estimate{std::move(inverse.matrix),
                    std::move(scatter),
                    {.solver = inverse.solver,
                     .rank = inverse.rank + (mode == CommonMode::kHeld ? 1 : 0),
                     .residual = inverse.residual,
                     .common_mode = mode,
                     .has_baseline = mode == CommonMode::kRemoved}};
  estimate.dependent_nodes = dependent_nodes(correlation, estimate.laplacian);

  return estimate;
}

void rescale(Estimate& estimate, double factor) {
  linalg::scale(estimate.laplacian, factor);
  if (estimate.unconstrained) linalg::scale(*estimate.unconstrained, factor);
  for (auto* amplitudes : {&estimate.scatter.amplitudes, &estimate.scatter.source_amplitudes}) {
    for (double& amplitude : *amplitudes) amplitude *= std::sqrt(factor);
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
