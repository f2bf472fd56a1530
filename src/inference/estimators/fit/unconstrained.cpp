#include "inference/estimators/fit/parts.hpp"

#include <algorithm>

#include "inference/estimators/pairs/descent.hpp"
#include "inference/statistics.hpp"
#include "noise2net/parallel/collectives.hpp"

// Off the diagonal, each column of C L would be level if L were right. What a pair has above the
// levels of its two nodes, over the sum of their variances, is the weight that it still asks for.
namespace noise2net::inference {
namespace {

/// For each node j, the sum over the others of `terms(i, j, entry)[0]` over that of `[1]`.
template <class Terms>
std::vector<double> column_ratios(const linalg::Matrix& matrix, Terms terms) {
  const std::size_t nodes = matrix.size();
  std::vector<double> sums(2 * nodes);
  matrix.for_each([&](int i, int j, double entry) {
    if (i == j) return;
    const auto [above, below] = terms(i, j, entry);
    sums[j] += above;
    sums[nodes + j] += below;
  });
  parallel::reduce(matrix.comm(), sums, parallel::Reduction::kSum);
  for (std::size_t j = 0; j < nodes; ++j) sums[j] /= sums[nodes + j];
  sums.resize(nodes);
  return sums;
}

/// From the mean's part of the product. They are exact, but only a firmly held mean gives them with
/// less noise than an entry has.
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

// They are found from the differences between a node and those that stay near it.
std::vector<double> local_variances(const linalg::Matrix& correlation,
                                    linalg::SpreadSparse laplacian,
                                    std::span<const double> noises) {
  const std::vector<double> variances = linalg::diagonal(correlation);
  std::vector<double> local = column_ratios(correlation, [&](int i, int j, double covariance) {
    const double nearness = variances[j] / (variances[i] + variances[j] - 2 * covariance);
    return std::pair(variances[j] * nearness, nearness * nearness);
  });
  const double of_others = median_of(local) / 2;
  const std::vector<double> strengths =
      diagonal_of(correlation.comm(), laplacian, correlation.size());
  for (std::size_t i = 0; i < local.size(); ++i) {
    const double precision = strengths[i] / noises[i];
    local[i] = precision * variances[i] > 1
                   ? std::clamp(local[i] - of_others, 1 / precision, variances[i])
                   : variances[i];
  }
  return local;
}

void unconstrain(const Correlation& correlation, linalg::SpreadSparse laplacian,
                 std::span<const double> leaks, std::span<const double> local,
                 linalg::Matrix& result) {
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
  const bool firm = !leaks.empty() && correlation.mean_variance < median_of(variances) / 2;
  const std::vector<double> levels = firm ? levels_of_mean(correlation, laplacian, leaks)
                                          : column_ratios(result, [&](int i, int j, double value) {
                                              const double weight = 1 / curvature(i, j);
                                              return std::pair(value * weight, weight);
                                            });
  linalg::fold_upper_triangle(result);
  const std::vector<double> strengths = diagonal_of(matrix.comm(), laplacian, matrix.size());
  result.for_each([&](int i, int j, double& value) {
    value =
        i == j ? 1 / local[i] - strengths[i] : (levels[i] + levels[j] - value) / curvature(i, j);
  });
  linalg::add(result, laplacian);
  linalg::mirror_lower_triangle(result);
}

}  // namespace noise2net::inference
