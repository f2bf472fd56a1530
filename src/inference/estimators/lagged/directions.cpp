#include "inference/estimators/lagged/forms.hpp"

#include <cmath>
#include <numbers>
#include <numeric>

#include "noise2net/linalg/functions.hpp"

namespace noise2net::inference {
namespace {

linalg::Matrix plus_transpose(linalg::Matrix matrix) {
  linalg::fold_upper_triangle(matrix);
  linalg::mirror_lower_triangle(matrix);
  return matrix;
}

/// Entry (i, j) is the partial correlation of i's increment with j's earlier value.
linalg::Matrix foresight_of(const Correlation& correlation) {
  constexpr double kShrinkage = 0.02;
  const Increments& increments = correlation.increments.front();
  linalg::Matrix inverse = correlation.matrix.clone();
  const std::vector<double>& with_mean = correlation.mean_covariances;
  const std::vector<double> variances = linalg::diagonal(inverse);
  inverse.for_each([&](int i, int j, double& value) {
    if (!with_mean.empty()) value += with_mean[i] + with_mean[j] + correlation.mean_variance;
    if (i == j) value += kShrinkage * std::min(value, variances[i]);
  });
  if (!linalg::invert(inverse)) throw failure("the correlation matrix is singular");
  const std::vector<double> precisions = linalg::diagonal(inverse);
  const std::vector<double> own = linalg::diagonal(increments.matrix);  // -1/2 of a square step
  linalg::Matrix foresight = linalg::product(increments.matrix, inverse);
  foresight.for_each([&](int i, int j, double& value) {
    value /= std::sqrt(std::max(2 * std::abs(own[i]) * precisions[j], 1e-300));
  });
  return foresight;
}

}  // namespace

Estimate with_directions(Estimate undirected, const Correlation& correlation) {
  const Increments& increments = correlation.increments.front();
  // Without clear evidence, the shares stay even.
  const double doubt = 3 / std::sqrt(static_cast<double>(increments.count) / increments.lag);
  linalg::Matrix forth = foresight_of(correlation);
  for (double& value : forth.local()) value = std::max(value, 0.0) + doubt;
  const linalg::Matrix both = plus_transpose(forth.clone());
  undirected.laplacian.for_each([&](int i, int j, double& value) {
    if (i != j) value *= 2 * forth.at(i, j) / both.at(i, j);
  });
  StandardErrors& scatter = undirected.scatter;
  scatter.source_amplitudes = scatter.amplitudes;
  std::ranges::fill(scatter.memories, 1);
  undirected.workings.estimator = "lagged";
  undirected.workings.form = "coherence";
  undirected.workings.lags = {increments.lag};
  return undirected;
}

Answer without_directions(Estimate directed) {
  const LinkModel model(directed);
  const double least = model.outlook().least_probability;
  const linalg::Matrix both = plus_transpose(directed.laplacian.clone());
  directed.laplacian.for_each([&](int i, int j, double& value) {
    if (i <= j) return;
    const double back = both.at(i, j) - value;
    const bool is_link =
        model.exceeds({j, i, -value}, least) || model.exceeds({i, j, -back}, least);
    value = is_link ? std::min(value, back) : std::midpoint(value, back);
  });
  linalg::mirror_lower_triangle(directed.laplacian);
  StandardErrors scatter{{}, std::vector<double>(directed.laplacian.size())};
  for (int node = 0; node < directed.laplacian.size(); ++node) {
    scatter.amplitudes.push_back(std::sqrt(directed.scatter.of(node, node) / std::numbers::sqrt2));
  }
  directed.scatter = std::move(scatter);
  return with_link_model(std::move(directed));
}

}  // namespace noise2net::inference
