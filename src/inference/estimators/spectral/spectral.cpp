// Scores each pair by its signed partial coherence in several frequency bands, and blends the
// scores. A channel's gain and its own colour cancel in a coherence, and a band that hum or drift
// has spoilt gets no weight.
#include <cmath>

#include "inference/estimators/fit/fit_estimator.hpp"
#include "inference/estimators/spectral/blend.hpp"
#include "inference/statistics.hpp"
#include "inference/tuning/choice.hpp"
#include "inference/tuning/estimators.hpp"
#include "noise2net/linalg/selection.hpp"
#include "noise2net/parallel/collectives.hpp"

namespace noise2net::inference {
namespace {

using linalg::Matrix;

/// Returns the correlation matrix of a covariance matrix, shrunk towards the identity. Samples
/// without a common mode get that of independent nodes, as its absence would look like links
/// between all pairs.
Matrix coherency_of(Matrix covariance, bool lacks_mean, double shrinkage) {
  std::vector<double> scales = linalg::diagonal(covariance);
  const double mode = lacks_mean ? median_of(scales) / (covariance.size() - 1) : 0;
  for (double& scale : scales) scale = scale + mode > 0 ? 1 / std::sqrt(scale + mode) : 0;
  covariance.for_each([&](int i, int j, double& value) {
    value = i == j ? 1 : (1 - shrinkage) * (value + mode) * scales[i] * scales[j];
  });
  return covariance;
}

Scores partial_correlations(const Matrix& inverse, std::span<const double> diagonal, double error) {
  Scores scores{{}, error};
  inverse.for_each_below_diagonal([&](int i, int j, double value) {
    scores.values.push_back(-value / std::sqrt(diagonal[i] * diagonal[j]));
  });
  return scores;
}

/// Returns about how many of each band's windows are independent. If the next band's variance is
/// more than a random walk would give it, the channels are smooth, and stay alike for as long.
std::array<double, kBands> independent_windows(std::span<const Band> bands) {
  std::array<double, kBands> windows{};
  std::vector<double> slower;
  double length = 0;
  for (int index = kBands - 1; index >= 0; --index) {
    const std::vector<double> variances = linalg::diagonal(bands[index].matrix);
    for (std::size_t i = 0; i < slower.size(); ++i) slower[i] /= std::max(variances[i], 1e-300);
    const bool is_smooth = !slower.empty() && median_of(slower) > tuning::kGrowthOfWalk;
    if (!is_smooth) length = std::max(1.0, std::ldexp(2.0 / 3, index));
    windows[index] = bands[index].count / length;
    slower = variances;
  }
  return windows;
}

/// Returns two sets of scores for each band, with slight and with strong shrinkage.
std::vector<Scores> scores_of_bands(const Task& task, bool lacks_mean) {
  const std::array all_windows = independent_windows(task.correlation.bands);
  std::vector<Scores> scores;
  for (int index = 0; index < kBands; ++index) {
    task.progress("comparing bands", static_cast<double>(index) / kBands);
    const Band& band = task.correlation.bands[index];
    const double windows = all_windows[index];
    if (windows < tuning::kFewestWindows) continue;
    const double nodes = band.matrix.size();
    for (const double shrinkage :
         {tuning::kSlightShrinkage + nodes / (2 * nodes + windows), tuning::kStrongShrinkage}) {
      Matrix matrix = coherency_of(band.matrix.clone(), lacks_mean, shrinkage);
      if (!linalg::invert_by_cholesky(matrix)) throw failure("a band's coherence has no inverse");
      scores.push_back(partial_correlations(matrix, linalg::diagonal(matrix),
                                            (1 - shrinkage) / std::sqrt(windows)));
    }
  }
  if (!scores.empty()) return scores;
  throw bad_input("the segments are too short, or have too many gaps, for `estimator spectral`");
}

/// Returns the standard error of a correlation in the sum of the bands; slow ones may dominate.
double error_of_sum(std::span<const Band> bands) {
  const std::array windows = independent_windows(bands);
  double weighted = 0;
  double total = 0;
  for (int index = 0; index < kBands; ++index) {
    const double variance = median_of(linalg::diagonal(bands[index].matrix));
    weighted += variance / std::sqrt(std::max(windows[index], 1.0));
    total += variance;
  }
  return weighted / total;
}

/// Scores the sum of all bands, and conditions each pair only on the nodes that clearly matter.
std::optional<Scores> scores_of_sparse_fit(const Task& task, bool lacks_mean) {
  const std::vector<Band>& bands = task.correlation.bands;
  const Matrix& first = bands.front().matrix;
  Matrix sum(first.grid(), first.size(), first.block());
  for (const Band& band : bands) linalg::add(sum, 1, band.matrix);
  Correlation all = correlation_from_covariance(coherency_of(std::move(sum), lacks_mean, 0.01));
  all.samples = static_cast<std::int64_t>(bands.front().count);
  const double error = 1 / std::sqrt(bands.front().count);
  FitChoices choices{Inverse::kPlain,
                     true,
                     most_sparse_weights(first.size()),
                     tuning::kSparsePenalty * error,
                     true,
                     1e-6,
                     {},
                     task.plan.prior};
  allow_rough_fit(choices, task.plan, bands.front().count);
  const std::optional<DistributedFit> fit =
      distributed_fit(all, choices, [&](double fraction) { task.progress("fitting", fraction); });
  if (!fit) return std::nullopt;
  std::vector<double> diagonal = fit->diagonal;
  for (double& entry : diagonal) entry = std::max(entry, 1.0);
  return partial_correlations(fit->unconstrained, diagonal, error_of_sum(bands));
}

/// Turns scores into an estimate. Most pairs are unlinked, so the median score gives their offset,
/// and the quantile one standard deviation away from the links gives their real scatter. With few
/// pairs, the sampling error has to serve.
Estimate estimate_from(const Scores& scores, const Matrix& like) {
  Matrix laplacian(like.grid(), like.size(), like.block());
  auto score = scores.values.begin();
  laplacian.for_each([&](int i, int j, double& value) { value = i > j ? -*score++ : 0; });
  const Pairs pairs{laplacian};
  const auto count = static_cast<double>(pairs.count());
  const auto quantile = [&](double share) {
    const auto rank = static_cast<std::int64_t>(std::ceil(share * count));
    return linalg::kth_smallest(pairs.comm(), pairs.entries(), rank).value;
  };
  const double trust = count / (count + tuning::kPairsToTrustSpread);
  const double median = quantile(0.5);
  const double error = std::lerp(scores.error, quantile(0.84) - median, trust);
  linalg::mirror_lower_triangle(laplacian);
  std::vector<double> strengths(like.size());
  laplacian.for_each([&](int i, int j, double& value) {
    value -= trust * median;
    if (i != j && value < -2 * error) strengths[i] -= value;
  });
  parallel::reduce(pairs.comm(), strengths, parallel::Reduction::kSum);
  laplacian.for_each([&](int i, int j, double& value) {
    if (i == j) value = std::max(strengths[i], error);
  });
  const std::vector<double> none(like.size());
  return {std::move(laplacian), {std::vector(none.size(), std::sqrt(error)), none}};
}

bool exceeds_sampling_error(const parallel::Communicator& comm, const Scores& scores) {
  double surplus = 0;
  for (const double value : scores.values) {
    surplus += value * value - std::pow(tuning::kSpreadOfHiddenLinks * scores.error, 2);
  }
  return parallel::reduced(comm, surplus, parallel::Reduction::kSum) > 0;
}

/// Tells whether the links are too few to reach all nodes, while more than as many are faint. A few
/// strong links can form a peak of their own, and hide the others in that of the unlinked pairs.
bool overlooks_most_links(const Answer& answer) {
  const Estimate& estimate = answer.estimate;
  const double links = answer.model.expected_links_outside({});
  std::array<double, 2> sides{};
  estimate.pairs().for_each([&](const graph::Link& pair) {
    const double score = pair.weight / estimate.scatter.of(pair.source, pair.target);
    if (std::abs(score) > tuning::kScoreOfFaintLink) ++sides[score > 0 ? 0 : 1];
  });
  parallel::reduce(estimate.comm(), sides, parallel::Reduction::kSum);
  const double faint = sides[0] - sides[1] - links;
  const double by_chance =
      tuning::kErrorsOfFaintLinks * std::sqrt(std::max(sides[0] - links, 0.0) + sides[1]);
  return parallel::any(estimate.comm(),
                       2 * links < estimate.nodes() && faint > std::max(links, by_chance));
}

Answer by_bands(const Task& task) {
  const Correlation& correlation = task.correlation;
  const parallel::Communicator& comm = correlation.comm();
  const bool lacks_mean =
      mode_to_fit(correlation, correlation.diagonal(), Inverse::kPlain) != CommonMode::kHeld;
  std::vector<Scores> scores{blend(comm, scores_of_bands(task, lacks_mean))};
  if (auto sparse = scores_of_sparse_fit(task, lacks_mean)) scores.push_back(std::move(*sparse));
  const Scores blended = blend(comm, scores);
  Answer answer = with_link_model(estimate_from(blended, correlation.matrix));
  const bool merge =
      answer.model.sees_links()
          ? answer.model.outlook().f1 < tuning::kDistinctPeaks || overlooks_most_links(answer)
          : std::ranges::any_of(
                scores, [&](const Scores& each) { return exceeds_sampling_error(comm, each); });
  if (!merge) return answer;
  answer.estimate.workings.peaks_merge = true;
  return with_link_model(std::move(answer.estimate));
}

}  // namespace

Estimator spectral_estimator() {
  const Estimator fit = fit_estimator();
  return {.name = "spectral",
          .estimate = by_bands,
          .summary = [](const EstimateInfo&) -> std::string {
            return "signed partial coherence, blended over frequency bands";
          },
          .uses_bands = true,
          .assumes_attraction = true,
          .units = Units::kRelative,
          .gives_laplacian = false,
          .on_failure = OnFailure::kCompareHalves,
          .matrices = kBands + 3,  // each of a band's two scores takes half of one
          .bytes_per_node = fit.bytes_per_node,
          .flops = [](double nodes) { return (2 * kBands * nodes + 1000) * nodes * nodes; }};
}

}  // namespace noise2net::inference
