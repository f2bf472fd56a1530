// Scores each pair by its signed partial coherence in several frequency bands, and blends the
// scores. A channel's gain and its own colour cancel in a coherence, and a band that hum or drift
// has spoilt gets no weight.
#include <cmath>

#include "inference/estimators/registry.hpp"
#include "inference/estimators/spectral/blend.hpp"
#include "inference/statistics.hpp"
#include "noise2net/linalg/selection.hpp"
#include "noise2net/parallel/collectives.hpp"

namespace noise2net::inference {
namespace {

using linalg::Matrix;

/// The correlation matrix of a covariance matrix, shrunk towards the identity. Samples without a
/// common mode get that of independent nodes, as its absence would look like links between all
/// pairs.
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

/// For each band, about how many of its windows are independent. If the next band's variance is
/// more than a random walk would give it, the channels are smooth, and stay alike for as long.
std::array<double, kBands> independent_windows(std::span<const Band> bands) {
  constexpr double kGrowthOfWalk = 2.2;
  std::array<double, kBands> windows{};
  std::vector<double> slower;
  double length = 0;
  for (int index = kBands - 1; index >= 0; --index) {
    const std::vector<double> variances = linalg::diagonal(bands[index].matrix);
    for (std::size_t i = 0; i < slower.size(); ++i) slower[i] /= std::max(variances[i], 1e-300);
    const bool is_smooth = !slower.empty() && median_of(slower) > kGrowthOfWalk;
    if (!is_smooth) length = std::max(1.0, std::ldexp(2.0 / 3, index));
    windows[index] = bands[index].count / length;
    slower = variances;
  }
  return windows;
}

/// Two for each band. Slight shrinkage tells direct links from indirect ones, and strong shrinkage
/// holds up where the record is short or the sensors are noisy.
std::vector<Scores> scores_of_bands(const Task& task, bool lacks_mean) {
  constexpr double kFewestWindows = 8;
  constexpr double kSlight = 0.02;
  constexpr double kStrong = 0.6;
  const std::array all_windows = independent_windows(task.correlation.bands);
  std::vector<Scores> scores;
  for (int index = 0; index < kBands; ++index) {
    task.progress("comparing bands", static_cast<double>(index) / kBands);
    const Band& band = task.correlation.bands[index];
    const double windows = all_windows[index];
    if (windows < kFewestWindows) continue;
    const double nodes = band.matrix.size();
    for (const double shrinkage : {kSlight + nodes / (2 * nodes + windows), kStrong}) {
      Matrix matrix = coherency_of(band.matrix.clone(), lacks_mean, shrinkage);
      if (!linalg::invert_by_cholesky(matrix)) throw failure("a band's coherence has no inverse");
      scores.push_back(partial_correlations(matrix, linalg::diagonal(matrix),
                                            (1 - shrinkage) / std::sqrt(windows)));
    }
  }
  if (!scores.empty()) return scores;
  throw bad_input("the segments are too short, or have too many gaps, for `estimator spectral`");
}

/// Of a correlation in the sum of the bands. Slow ones have few windows, and may outweigh the rest.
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

/// From all bands together, where each pair is conditioned only on those that clearly matter.
std::optional<Scores> scores_of_sparse_fit(const Task& task, bool lacks_mean) {
  constexpr double kPenalty = 4;  // two standard errors, on both sides of the diagonal
  const std::vector<Band>& bands = task.correlation.bands;
  const Matrix& first = bands.front().matrix;
  Matrix sum(first.grid(), first.size(), first.block());
  for (const Band& band : bands) linalg::add(sum, 1, band.matrix);
  Correlation all = correlation_from_covariance(coherency_of(std::move(sum), lacks_mean, 0.01));
  all.samples = static_cast<std::int64_t>(bands.front().count);
  const double error = 1 / std::sqrt(bands.front().count);
  const FitChoices choices{Inverse::kPlain,  true, most_sparse_weights(first.size()),
                           kPenalty * error, true, 1e-6};
  const std::optional<SpreadFit> fit =
      spread_fit(all, choices, [&](double fraction) { task.progress("fitting", fraction); });
  if (!fit) return std::nullopt;
  std::vector<double> diagonal = diagonal_of(first.comm(), fit->laplacian, first.size());
  for (double& entry : diagonal) entry = std::max(entry, 1.0);
  return partial_correlations(fit->unconstrained, diagonal, error_of_sum(bands));
}

/// Most pairs are unlinked, so the median and the side away from the links give their offset and
/// scatter, with all that the model misses. A handful of pairs cannot, and keeps the sampling
/// error.
Estimate estimate_from(const Scores& scores, const Matrix& like) {
  constexpr double kFewPairs = 30;
  Matrix laplacian(like.grid(), like.size(), like.block());
  auto score = scores.values.begin();
  laplacian.for_each([&](int i, int j, double& value) { value = i > j ? -*score++ : 0; });
  const Pairs pairs{laplacian};
  const auto count = static_cast<double>(pairs.count());
  const auto quantile = [&](double share) {
    const auto rank = static_cast<std::int64_t>(std::ceil(share * count));
    return linalg::kth_smallest(pairs.comm(), pairs.entries(), rank).value;
  };
  const double trust = count / (count + kFewPairs);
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
  constexpr double kClearly = 1.7;
  double surplus = 0;
  for (const double value : scores.values) {
    surplus += value * value - std::pow(kClearly * scores.error, 2);
  }
  return parallel::reduced(comm, surplus, parallel::Reduction::kSum) > 0;
}

Answer by_bands(const Task& task) {
  const Correlation& correlation = task.correlation;
  const parallel::Communicator& comm = correlation.matrix.comm();
  const double total_precision = total_precision_of(linalg::diagonal(correlation.matrix));
  const bool lacks_mean =
      correlation.mean_covariances.empty() || correlation.lacks_mean(total_precision);
  std::vector<Scores> scores{blend(comm, scores_of_bands(task, lacks_mean))};
  if (auto sparse = scores_of_sparse_fit(task, lacks_mean)) scores.push_back(std::move(*sparse));
  const Scores blended = blend(comm, scores);
  Answer answer = with_link_model(estimate_from(blended, correlation.matrix));
  const bool merge = answer.model.sees_links()
                         ? answer.model.outlook().f1 < kDistinctPeaks
                         : std::ranges::any_of(scores, [&](const Scores& each) {
                             return exceeds_sampling_error(comm, each);
                           });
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
          .units = Units::kRelative,
          .matrices = kBands + 3,  // each of a band's two scores takes half of one
          .bytes_per_node = fit.bytes_per_node,
          .flops = [](double nodes) { return (2 * kBands * nodes + 1000) * nodes * nodes; }};
}

}  // namespace noise2net::inference
