#include "inference/estimators/fit/distributed_fit.hpp"

#include <algorithm>

#include "inference/statistics.hpp"
#include "inference/tuning/estimators.hpp"

// If L were right, each column of C L would have one value off the diagonal, its *level*. A pair's
// departure from the levels of its two nodes, over the sum of their variances, corrects its weight.
namespace noise2net::inference {
namespace {

/// Returns the levels that follow from the nodes' covariances with their mean, without bias.
std::vector<double> levels_of_mean(const Correlation& correlation, linalg::SpreadSparse laplacian,
                                   std::span<const double> leaks) {
  std::vector<double> levels(leaks.size());
  for (const auto& [row, column, value] : laplacian) {
    levels[row] -= value * correlation.mean_covariances[column];
  }
  parallel::reduce(correlation.matrix.comm(), levels, parallel::Reduction::kSum);
  for (std::size_t j = 0; j < levels.size(); ++j) levels[j] -= leaks[j] * correlation.mean_variance;
  return levels;
}

}  // namespace

// The variance of the difference between two nodes that stay near each other is the sum of their
// local variances. So this averages it in favour of the nearest, and takes off the others' part.
std::vector<double> local_variances(const linalg::Matrix& correlation,
                                    std::span<const double> strengths,
                                    std::span<const double> noises) {
  const std::vector<double> variances = linalg::diagonal(correlation);
  std::vector<double> local = column_ratios(correlation, [&](int i, int j, double covariance) {
    const double nearness = variances[j] / (variances[i] + variances[j] - 2 * covariance);
    return std::pair(variances[j] * nearness, nearness * nearness);
  });
  const double of_others = median_of(local) / 2;
  for (std::size_t i = 0; i < local.size(); ++i) {
    const double precision = strengths[i] / noises[i];
    local[i] = precision * variances[i] > 1
                   ? std::clamp(local[i] - of_others, 1 / precision, variances[i])
                   : variances[i];
  }
  return local;
}

void unconstrain(const Correlation& correlation, linalg::SpreadSparse laplacian,
                 std::span<const double> strengths, std::span<const double> leaks,
                 std::span<const double> local, linalg::Matrix& result) {
  const linalg::Matrix& matrix = correlation.matrix;
  const std::vector<double> variances = linalg::diagonal(matrix);
  const auto curvature = [&](int i, int j) {
    return curvature_of_pair(local[i] + local[j],
                             variances[i] + variances[j] - 2 * matrix.at(i, j));
  };

  linalg::multiply(matrix, laplacian, result);
  if (!leaks.empty()) {
    result.for_each(
        [&](int i, int j, double& value) { value += correlation.mean_covariances[i] * leaks[j]; });
  }
  const bool mean_is_firm =
      !leaks.empty() &&
      correlation.mean_variance < tuning::kFirmMeanVarianceShare * median_of(variances);
  const auto weighted = [&](int i, int j, double value) {
    const double weight = 1 / curvature(i, j);
    return std::pair(value * weight, weight);
  };
  const std::vector<double> levels = mean_is_firm ? levels_of_mean(correlation, laplacian, leaks)
                                                  : column_ratios(result, weighted);
  linalg::fold_upper_triangle(result);
  result.for_each([&](int i, int j, double& value) {
    value =
        i == j ? 1 / local[i] - strengths[i] : (levels[i] + levels[j] - value) / curvature(i, j);
  });
  linalg::add(result, laplacian);
  linalg::mirror_lower_triangle(result);
}

}  // namespace noise2net::inference
