#include "noise2net/inference/lagged.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "inference/estimators/inverse/inverse.hpp"
#include "inference/statistics.hpp"
#include "inference/tuning/estimators.hpp"
#include "noise2net/linalg/functions.hpp"
#include "noise2net/parallel/collectives.hpp"

namespace noise2net::inference {
namespace {

using linalg::Matrix;
using Values = std::vector<double>;

/// Returns the diagonal that the matrix has once the means of its rows and columns are taken out.
Values centred_diagonal(const Matrix& matrix) {
  Values entries = linalg::diagonal(matrix);
  const Values of_rows = linalg::row_means(matrix);
  const Values of_columns = linalg::column_means(matrix);
  const double of_all = mean_of(of_rows);
  for (std::size_t i = 0; i < entries.size(); ++i) {
    entries[i] -= of_rows[i] + of_columns[i] - of_all;
  }
  return entries;
}

/// Returns <y_i (M x)_i>, with the mean over the nodes taken out of M x as it is out of y.
Values own_covariances(const Correlation& correlation, const Matrix& m) {
  Values result = linalg::row_products(m, correlation.matrix);
  const Values shared = linalg::multiply(correlation.matrix, linalg::column_means(m));
  const Values row_means = linalg::row_means(m);
  const double mean = mean_of(row_means);
  for (std::size_t i = 0; i < result.size(); ++i) {
    result[i] -= shared[i];
    if (correlation.mean_covariances.empty()) continue;
    result[i] += correlation.mean_covariances[i] * m.size() * (row_means[i] - mean);
  }
  return result;
}

/// Turns the covariances of the nodes less their mean into those of the nodes themselves.
void add_mean(const Correlation& correlation, Matrix& matrix) {
  const Values& with_mean = correlation.mean_covariances;
  matrix.for_each([&](int row, int column, double& value) {
    value += with_mean[row] + with_mean[column] + correlation.mean_variance;
  });
}

/// Holds the regression of each node's increments on all nodes' earlier values.
struct Regression {
  Matrix change;      ///< A - I, for the propagator A
  Values precisions;  ///< the variance of a column's entries, for one sample and unit noise
};

/// `plain` is the inverse covariance matrix. With two lags, the inverse of the lagged covariance
/// takes its place, because measurement noise does not bias that.
Regression regress(const Correlation& correlation, std::optional<Matrix> plain, bool held) {
  if (correlation.increments.size() == 1) {
    return {linalg::product(correlation.increments.front().matrix, *plain),
            linalg::diagonal(*plain)};
  }
  plain.reset();
  const double nodes = correlation.matrix.size();
  const double deflation = mean_of(linalg::diagonal(correlation.matrix));
  Matrix inverse = correlation.increments.front().matrix.clone();
  if (held) add_mean(correlation, inverse);
  if (!held) linalg::centre(inverse);
  linalg::add(inverse, 1, correlation.matrix);
  for (double& value : inverse.local()) value += held ? 0 : deflation / nodes;
  if (!linalg::invert(inverse)) throw failure("the lagged correlation matrix is singular");
  if (!held) linalg::centre(inverse);

  Matrix work = correlation.matrix.clone();
  if (held) add_mean(correlation, work);
  work = linalg::product(work, inverse);
  Values precisions = linalg::diagonal(linalg::product(inverse, work, linalg::Left::kTransposed));
  work = correlation.increments.back().matrix.clone();
  linalg::add(work, -1, correlation.increments.front().matrix);
  return {linalg::product(work, inverse), std::move(precisions)};
}

/// Tells whether the steps of the mean over the nodes have the size that independent noise at each
/// node would give them. If not, the regression must do without the mean.
bool mean_is_informative(const Increments& increments) {
  const double share =
      increments.mean_square_of_mean * increments.matrix.size() / mean_of(increments.mean_squares);
  return share > tuning::kLeastStepOfMean && share < tuning::kMostStepOfMean;
}

/// Returns -log(A). Where noise has pushed the eigenvalues of fast modes to zero or below, A is
/// mixed with the identity, which makes those modes too slow, and the `estimate` says so.
Matrix rates_of(Matrix propagator, Estimate& estimate) {
  double kept = 1;
  for (const double keep : {1.0, 0.95, 0.85, 0.7, 0.5}) {
    linalg::scale(propagator, keep / kept);
    linalg::add_to_diagonal(propagator, 1 - keep / kept);
    kept = keep;
    std::optional<Matrix> rates = linalg::logarithm(propagator);
    if (!rates) continue;
    linalg::scale(*rates, -1 / keep);
    estimate.workings.is_damped = keep < 1;
    if (keep < 1) {
      estimate.warnings.add(
          {NoteKind::kSampling,
           "sampling is too slow for the logarithm of the fastest modes, or the record too short; "
           "it was damped, so strong nodes' weights are too small, by more than their standard "
           "errors, and indirect paths may look like links; sample faster, or lower `lag`"});
    }
    return std::move(*rates);
  }
  throw bad_input(
      "the lagged correlation has no logarithm: sampling is too slow, or the record too short; "
      "sample faster, lower `lag`, or use `estimator auto` for undirected links");
}

/// Subtracts from each column the constant by which it is off if the mean was left out. That is the
/// level of its unlinked entries, which are its highest. Each round averages the entries that are
/// not clearly below the last average, which finds the level even if most entries are links.
void level_columns(Matrix& rates, const StandardErrors& scatter) {
  constexpr int kRounds = 8;
  Values levels(rates.size(), -HUGE_VAL);
  for (int round = 0; round < kRounds; ++round) {
    levels = column_ratios(rates, [&](int row, int column, double value) {
      const double width = scatter.of(column, row);
      if (value < levels[column] - tuning::kBelowColumnLevel * width) return std::pair(0.0, 0.0);
      return std::pair(value / (width * width), 1 / (width * width));
    });
  }
  rates.for_each([&](int /*row*/, int column, double& value) { value -= levels[column]; });
}

/// Returns the variance that noise adds to each node in a lag. It is what relaxation takes away,
/// plus the growth of the variance if the node wanders off.
Values noise_in_lag(const Correlation& correlation, const Matrix& rates,
                    std::span<const double> measurement_noise) {
  const Increments& increments = correlation.increments.front();
  const Values own_changes = centred_diagonal(increments.matrix);
  const Values own_rates = linalg::diagonal(rates);
  Values noise = own_covariances(correlation, rates);
  for (std::size_t i = 0; i < noise.size(); ++i) {
    noise[i] = 2 * (noise[i] - own_rates[i] * measurement_noise[i] + own_changes[i]) +
               increments.mean_squares[i];
  }
  // Subtracting the mean has mixed a little of all nodes' noise into each, so undo that.
  const double nodes = rates.size();
  const double mean = mean_of(noise) / (1 - 1 / nodes);
  for (double& value : noise) {
    value = nodes > 2 ? (value - mean / nodes) / (1 - 2 / nodes) : mean;
    value = std::max(value, 1e-3 * std::abs(mean));
  }
  return noise;
}

/// Returns the variances V of white noise on the samples, from <increment x^T> = (A - I) C - A V.
Values measurement_noise_of(const Correlation& correlation, const Matrix& change,
                            std::span<const double> memories) {
  if (correlation.increments.size() == 1) return Values(memories.size());
  const Values own_changes = centred_diagonal(correlation.increments.front().matrix);
  Values noise = own_covariances(correlation, change);
  for (std::size_t i = 0; i < noise.size(); ++i) {
    noise[i] = std::max(0.0, (noise[i] - own_changes[i]) / memories[i]);
  }
  return noise;
}

Values autocorrelations_at_lag(const Matrix& change, int lag) {
  Values memories = linalg::diagonal(change);
  for (double& memory : memories) memory += 1;

  // A mean that wanders freely adds 1 / N to each autocorrelation, however long the lag is.
  const double typical = median_of(memories) - 1.0 / change.size();
  if (parallel::any(change.comm(), !(typical > tuning::kFaintestMemory))) {
    throw bad_input(
        "sampling is too slow for the logarithm: a typical node keeps {:.0f}% of its state over "
        "the lag; {}, or use `estimator auto` for undirected links",
        std::max(0.0, 100 * typical), lag > 1 ? worded("lower `lag`") : "sample faster");
  }
  for (double& memory : memories) memory = std::clamp(memory, tuning::kFaintestMemory, 1 - 1e-9);
  return memories;
}

std::string describe_lags(const EstimateInfo& workings) {
  if (workings.form == "regression") return "directed links, from a regression on earlier samples";
  if (workings.lags.empty()) return "links without directions, from partial coherence";
  const std::string_view source = workings.form == "sines"       ? "sines of phase differences, in "
                                  : workings.form == "coherence" ? "partial coherence, and "
                                                                 : "";
  return fmt::format("directed links, from {}samples {} apart", source,
                     fmt::join(workings.lags, " and "));
}

Answer by_lags(const Task& task) {
  Estimate inverse = inverse_of(task);
  task.progress("taking the logarithm", 0);
  return with_link_model(estimate_from_lags(task.correlation, std::move(inverse)));
}

}  // namespace

Estimate estimate_from_lags(const Correlation& correlation, Estimate inverse) {
  const Increments& increments = correlation.increments.front();
  const bool held = inverse.workings.common_mode == CommonMode::kHeld;
  const bool without_mean = !held && !mean_is_informative(increments);
  auto [change, precisions] = regress(correlation, std::move(inverse.laplacian), held);
  if (without_mean) linalg::centre(change);
  StandardErrors scatter{{}, autocorrelations_at_lag(change, increments.lag)};
  const Values measurement_noise = measurement_noise_of(correlation, change, scatter.memories);
  linalg::add_to_diagonal(change, 1);
  Matrix rates = rates_of(std::move(change), inverse);
  Values noise = noise_in_lag(correlation, rates, measurement_noise);

  // Successive increments overlap, so only one in every `lag` is independent.
  const double root_count = std::sqrt(static_cast<double>(increments.count) / increments.lag);
  for (std::size_t i = 0; i < noise.size(); ++i) {
    const double square = std::pow(scatter.memories[i], 2);
    const double unpredicted = noise[i] * (square - 1) / std::log(square) +
                               measurement_noise[i] * (1 + square) / increments.lag;
    scatter.amplitudes.push_back(std::sqrt(unpredicted / root_count));
    scatter.source_amplitudes.push_back(std::sqrt(std::max(precisions[i], 1e-300) / root_count));
    noise[i] /= increments.lag;
  }
  if (without_mean) level_columns(rates, scatter);

  inverse.workings.estimator = "lagged";
  inverse.workings.form = "logarithm";
  inverse.workings.has_baseline = false;
  for (const Increments& each : correlation.increments) inverse.workings.lags.push_back(each.lag);
  Estimate estimate{std::move(rates), std::move(scatter), inverse.workings, std::nullopt, noise};
  estimate.dependent_nodes = std::move(inverse.dependent_nodes);
  estimate.warnings = std::move(inverse.warnings);
  rescale(estimate, 1.0 / increments.lag);
  return estimate;
}

Estimator lagged_estimator() {
  return {.name = "lagged",
          .estimate = by_lags,
          .summary = describe_lags,
          .options = {"solver", "lag", "two-lags"},
          .uses_lags = true,
          .directed = true,
          .units = Units::kRates,
          .on_failure = OnFailure::kRemedy,
          .matrices = 3,
          // The logarithm takes a product and seven inversions.
          .flops = [](double nodes) { return 16 * std::pow(nodes, 3); }};
}

}  // namespace noise2net::inference
