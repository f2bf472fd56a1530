#include "inference/answers/directions.hpp"

#include <cmath>
#include <numbers>
#include <numeric>

#include "inference/tuning/choice.hpp"
#include "inference/tuning/estimators.hpp"
#include "noise2net/linalg/functions.hpp"
#include "noise2net/parallel/collectives.hpp"

namespace noise2net::inference {
namespace {

linalg::Matrix plus_transpose(linalg::Matrix matrix) {
  linalg::fold_upper_triangle(matrix);
  linalg::mirror_lower_triangle(matrix);
  return matrix;
}

/// Entry (i, j) is the partial correlation of i's increment with j's earlier value.
linalg::Matrix lagged_partial_correlations(const Correlation& correlation) {
  const Increments& increments = correlation.increments.front();
  linalg::Matrix inverse = correlation.matrix.clone();
  const std::vector<double>& with_mean = correlation.mean_covariances;
  const std::vector<double> variances = linalg::diagonal(inverse);
  inverse.for_each([&](int i, int j, double& value) {
    if (!with_mean.empty()) value += with_mean[i] + with_mean[j] + correlation.mean_variance;
    if (i == j) value += tuning::kSlightShrinkage * std::min(value, variances[i]);
  });
  if (!linalg::invert(inverse)) throw failure("the correlation matrix is singular");
  const std::vector<double> precisions = linalg::diagonal(inverse);
  const std::vector<double> own = linalg::diagonal(increments.matrix);  // -1/2 of a square step
  linalg::Matrix partial = linalg::product(increments.matrix, inverse);
  partial.for_each([&](int i, int j, double& value) {
    value /= std::sqrt(std::max(2 * std::abs(own[i]) * precisions[j], 1e-300));
  });
  return partial;
}

/// Returns the score that is about as unlikely by itself as `larger` is as the larger of two.
double as_one_score(double larger, double error) {
  return std::pow(larger, 3) / (larger * larger + std::numbers::ln2 * error * error);
}

/// Tells whether the reverse of an arc has over half of its weight, on average.
bool is_mostly_mutual(const Answer& directed, const linalg::Matrix& both) {
  const double least = directed.model.outlook().least_probability;
  double surplus = 0;
  directed.estimate.laplacian.for_each([&](int i, int j, double value) {
    if (i == j || !directed.model.exceeds({j, i, -value}, least)) return;
    surplus += value / 2 - (both.at(i, j) - value);
  });
  const parallel::Communicator& comm = both.comm();
  return parallel::any(comm, parallel::reduced(comm, surplus, parallel::Reduction::kSum) > 0);
}

}  // namespace

Answer with_directions(Estimate undirected, const Correlation& correlation) {
  const Increments& increments = correlation.increments.front();
  // Without clear evidence, the shares stay even.
  const double doubt = tuning::kErrorsForDirection /
                       std::sqrt(static_cast<double>(increments.count) / increments.lag);
  linalg::Matrix forth = lagged_partial_correlations(correlation);
  for (double& value : forth.local()) value = std::max(value, 0.0) + doubt;
  const linalg::Matrix both = plus_transpose(forth.clone());
  undirected.laplacian.for_each([&](int i, int j, double& value) {
    if (i != j) value *= 2 * forth.at(i, j) / both.at(i, j);
  });
  StandardErrors& scatter = undirected.scatter;
  scatter.source_amplitudes = scatter.amplitudes;
  std::ranges::fill(scatter.memories, 1);
  undirected.workings.form = "coherence";
  undirected.workings.lags = {increments.lag};
  return with_link_model(std::move(undirected));
}

bool shows_directions(const Answer& directed) {
  const linalg::Matrix& laplacian = directed.estimate.laplacian;
  const double least = directed.model.outlook().least_probability;
  const linalg::Matrix both = plus_transpose(laplacian.clone());
  double surplus = 0;
  laplacian.for_each([&](int i, int j, double value) {
    if (i == j || !directed.model.exceeds({j, i, -value}, least)) return;
    const bool is_clear = value / both.at(i, j) > tuning::kShareOfClearDirection;
    surplus += (is_clear ? 1 : 0) - tuning::kLeastShareOfClearArcs;
  });
  return parallel::any(laplacian.comm(), parallel::reduced(laplacian.comm(), surplus,
                                                           parallel::Reduction::kSum) > -1e-6);
}

Answer without_directions(Answer directed) {
  Estimate& estimate = directed.estimate;
  const LinkModel& model = directed.model;
  const double least = model.outlook().least_probability;
  const bool has_scores = estimate.workings.has_scores();
  const linalg::Matrix both = plus_transpose(estimate.laplacian.clone());
  // Where the peaks overlap, the larger weight would set the doubtful pairs apart as if sure.
  const bool averages_all =
      parallel::any(both.comm(), model.outlook().f1 < tuning::kDistinctPeaks) &&
      is_mostly_mutual(directed, both);
  std::optional<linalg::Matrix>& delays = estimate.delays;
  const auto both_delays = delays ? std::optional(plus_transpose(delays->clone())) : std::nullopt;
  estimate.laplacian.for_each([&](int i, int j, double& value) {
    if (i <= j) return;
    const double back = both.at(i, j) - value;
    const bool is_link = !averages_all && (model.exceeds({j, i, -value}, least) ||
                                           model.exceeds({i, j, -back}, least));
    const bool back_is_larger = has_scores ? std::abs(back) > std::abs(value) : back < value;
    if (delays && back_is_larger) delays->at(i, j) = both_delays->at(i, j) - delays->at(i, j);
    const double larger = back_is_larger ? back : value;
    const double error = back_is_larger ? estimate.scatter.of(i, j) : estimate.scatter.of(j, i);
    value = has_scores ? as_one_score(larger, error)
            : is_link  ? larger
                       : std::midpoint(value, back);
  });
  linalg::mirror_lower_triangle(estimate.laplacian);
  if (delays) linalg::mirror_lower_triangle(*delays);
  StandardErrors scatter{{}, std::vector<double>(estimate.laplacian.size())};
  for (int node = 0; node < estimate.laplacian.size(); ++node) {
    const double narrowing = has_scores ? 1 : std::numbers::sqrt2;  // of a mean of two
    scatter.amplitudes.push_back(std::sqrt(estimate.scatter.of(node, node) / narrowing));
  }
  estimate.scatter = std::move(scatter);
  return with_link_model(std::move(estimate));
}

}  // namespace noise2net::inference
