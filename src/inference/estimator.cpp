#include "noise2net/inference/estimator.hpp"

#include <algorithm>
#include <array>

#include "inference/statistics.hpp"
#include "noise2net/inference/fit.hpp"
#include "noise2net/inference/lagged.hpp"
#include "noise2net/inference/threshold.hpp"
#include "noise2net/linalg/pseudo_inverse.hpp"
#include "noise2net/parallel/error.hpp"
#include "noise2net/text/choice.hpp"

namespace noise2net::inference {
namespace {

/// What every estimator starts from.
struct Task {
  const Correlation& correlation;
  const Method& method;
  const Circumstances& circumstances;
  const Progress& progress;
  bool unlocked;  ///< phases that spread round the whole circle

  void mark_baseline(Workings& workings) const {
    if (workings.common_mode != CommonMode::kFree) return;
    workings.has_baseline = unlocked || circumstances.measurement_noise;
  }
};

Answer with_model(Estimate estimate) {
  LinkModel model(estimate);
  return {std::move(estimate), std::move(model)};
}

int full_rank(const Estimate& estimate) {
  return estimate.laplacian.size() - (estimate.workings.common_mode == CommonMode::kHeld ? 0 : 1);
}

Estimate inverse_of(const Task& task) {
  task.progress("inverting", 0);
  Estimate estimate =
      estimate_laplacian(task.correlation, 1, task.method.solver, task.circumstances.inverse);
  task.mark_baseline(estimate.workings);
  if (estimate.workings.rank < full_rank(estimate)) {
    estimate.warnings.push_back(
        fmt::format("the correlation matrix has rank {}, not {}: there are too few samples, or "
                    "some nodes have no noise of their own, so the links cannot be trusted",
                    estimate.workings.rank, full_rank(estimate)));
  }
  return estimate;
}

Fit fit_of(const Task& task) {
  Fit fit = fit_laplacian(task.correlation, task.circumstances.inverse,
                          [&](double fraction) { task.progress("fitting", fraction); });
  task.mark_baseline(fit.workings);
  return fit;
}

Answer by_inverse(const Task& task) {
  return with_model(inverse_of(task));
}

Answer by_fit(const Task& task) {
  return with_model(as_estimate(fit_of(task)));
}

Answer by_lags(const Task& task) {
  if (task.correlation.increments.empty()) {
    throw bad_input("--estimator lagged needs the time series, not just its covariance matrix");
  }
  Estimate inverse = inverse_of(task);
  task.progress("taking the logarithm", 0);
  return with_model(estimate_from_lags(task.correlation, std::move(inverse)));
}

Answer by_need(const Task& task) {
  const Correlation& correlation = task.correlation;
  const std::int64_t free_samples = correlation.samples - correlation.segments;
  if (correlation.samples > 0 && free_samples < correlation.matrix.size()) return by_fit(task);
  std::optional<Answer> inverse = by_inverse(task);
  const LinkModel::Outlook outlook = inverse->model.outlook();
  const bool decisive = inverse->model.sees_links() && outlook.errors < kCleanErrors;
  // The fit would hide a channel that is made of others, and not cure it.
  const Estimate& estimate = inverse->estimate;
  const bool long_enough_to_tell = free_samples > 2 * std::int64_t{correlation.matrix.size()};
  const bool degenerate =
      estimate.workings.rank < full_rank(estimate) || !estimate.dependent_nodes.empty();
  if (decisive || (degenerate && long_enough_to_tell)) return std::move(*inverse);

  Fit fit = fit_of(task);
  LinkModel model(fit.unconstrained, fit.scatter, fit.workings.has_baseline);
  if (!degenerate && model.outlook().f1 <= outlook.f1) return std::move(*inverse);
  inverse.reset();
  return {as_estimate(std::move(fit)), std::move(model)};
}

struct Estimator {
  std::string_view name;
  Answer (*estimate)(const Task&);
  bool inverts;
  int matrices;  // besides the correlation and its increments
};

constexpr std::array kEstimators{
    Estimator{"auto", by_need, true, 2},
    Estimator{"pinv", by_inverse, true, 1},
    Estimator{"fit", by_fit, false, 2},
    Estimator{"lagged", by_lags, true, 3},
};

const Estimator& estimator_called(std::string_view name) {
  return text::choose(kEstimators, name, "--estimator");
}

linalg::Precision precision_called(std::string_view name) {
  struct Row {
    std::string_view name;
    linalg::Precision precision;
  };
  constexpr std::array kRows{Row{"double", linalg::Precision::kDouble},
                             Row{"mixed", linalg::Precision::kMixed}};
  return text::choose(kRows, name, "--precision").precision;
}

/// The median weight of the links that "auto" finds or, if there are none, of the diagonal.
double typical_weight(const Answer& answer) {
  std::vector<double> weights;
  for (const graph::Link& link : apply_rule("auto", {answer.estimate, answer.model, {}}).links) {
    weights.push_back(link.weight);
  }
  const double median =
      median_of(weights.empty() ? linalg::diagonal(answer.estimate.laplacian) : weights);
  return median > 0 ? median : 1;
}

/// The inverse and the fit come in units of sigma^2 / 2c, and what lags give is per sample.
void set_units(Answer& answer, const Circumstances& known) {
  Estimate& estimate = answer.estimate;
  std::vector<double>& noise = estimate.node_noise;
  std::optional<double> factor;
  if (noise.empty()) {
    if (known.scale) factor = known.scale->unit();
  } else {
    const double mean = mean_of(noise);
    const double interval = known.interval.value_or(mean / (known.scale ? known.scale->noise : 1));
    for (double& value : noise) value /= interval;
    if (known.interval) factor = 1 / interval;
    if (known.scale) factor = 1 / (interval * known.scale->coupling);
  }
  if (!known.scale) estimate.workings.units = factor ? "rates" : "relative";
  if (!factor) factor = 1 / typical_weight(answer);
  rescale(estimate, *factor);
  answer.model.rescale(*factor);
}

}  // namespace

void check_method(const Method& method, int nodes) {
  estimator_called(method.estimator);
  linalg::solver_matrices(method.solver);
  precision_called(method.precision);
  check_rule(method.threshold, nodes, method.directed());
}

Wanted sums_for(const Method& method, const std::function<int()>& choose_lag) {
  Wanted wanted{.precision = precision_called(method.precision)};
  if (!method.directed()) return wanted;
  wanted.lags.push_back(method.lag ? *method.lag : choose_lag());
  if (method.two_lags) wanted.lags.push_back(2 * wanted.lags.front());
  return wanted;
}

int matrices_for(const Method& method) {
  const Estimator& estimator = estimator_called(method.estimator);
  const int for_inverse = estimator.inverts ? linalg::solver_matrices(method.solver) : 0;
  return 1 + static_cast<int>(sums_for(method, [] { return 1; }).lags.size()) +
         std::max(estimator.matrices, for_inverse);
}

Answer estimate_network(const Correlation& correlation, const Method& method,
                        const Circumstances& circumstances, const Progress& progress) {
  constexpr double kUnlockedVariance = 1;  // phases spread evenly round the circle have pi^2 / 3
  const bool unlocked =
      circumstances.phases && median_of(linalg::diagonal(correlation.matrix)) > kUnlockedVariance;
  Answer answer = estimator_called(method.estimator)
                      .estimate({correlation, method, circumstances, progress, unlocked});
  if (unlocked) {
    answer.estimate.warnings.emplace_back(
        "the phases spread round the whole circle, so they may not be locked as the method "
        "assumes; unwrapped ones must be in radians");
  }
  set_units(answer, circumstances);
  return answer;
}

}  // namespace noise2net::inference
