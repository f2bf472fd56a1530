#include "noise2net/inference/estimate.hpp"

#include <algorithm>

#include "noise2net/linalg/pseudo_inverse.hpp"

namespace noise2net::inference {
namespace {

/// For a node that relaxes at the rate r, P_ii <step^2> / 2 is close to 1 - exp(-r interval).
Scatter scatter_of(const Correlation& correlation, const linalg::Matrix& inverse, double unit) {
  constexpr double kLongestMemory = 0.999;
  const double root_samples = std::sqrt(static_cast<double>(correlation.samples));
  const std::vector<double> precisions = linalg::diagonal(inverse);
  Scatter scatter;
  for (std::size_t node = 0; node < precisions.size(); ++node) {
    const double precision = std::max(precisions[node], 0.0);
    scatter.amplitudes.push_back(std::sqrt(unit * precision / root_samples));
    scatter.memories.push_back(
        std::clamp(1 - precision * correlation.mean_square_steps[node] / 2, 0.0, kLongestMemory));
  }
  return scatter;
}

}  // namespace

Estimate estimate_laplacian(const Correlation& correlation, double unit, std::string_view solver) {
  linalg::PseudoInverse inverse = linalg::pseudo_inverse(correlation.matrix, solver);
  Scatter scatter = scatter_of(correlation, inverse.matrix, unit);
  linalg::scale(inverse.matrix, unit);
  return {std::move(inverse.matrix), std::move(scatter), inverse.rank, inverse.residual,
          inverse.solver};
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
