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
      estimate_laplacian(task.correlation, task.method.solver, task.circumstances.inverse);
  task.mark_baseline(estimate.workings);
  if (estimate.workings.rank < full_rank(estimate)) {
    estimate.warnings.push_back(
        fmt::format("the correlation matrix has rank {}, not {}: there are too few samples, or "
                    "some nodes have no noise of their own, so the links cannot be trusted",
                    estimate.workings.rank, full_rank(estimate)));
  }
  return estimate;
}

std::optional<Fit> fit_of(const Task& task, double most_weights) {
  std::optional<Fit> fit = fit_laplacian(
      task.correlation, {task.circumstances.inverse, task.method.equal_noise, most_weights},
      [&](double fraction) { task.progress("fitting", fraction); });
  if (fit) task.mark_baseline(fit->workings);
  return fit;
}

Answer by_inverse(const Task& task) {
  return with_model(inverse_of(task));
}

Answer by_fit(const Task& task) {
  return with_model(as_estimate(*fit_of(task, HUGE_VAL)));
}

Answer by_lags(const Task& task) {
  if (task.correlation.increments.empty()) {
    throw bad_input("--estimator lagged needs the time series, not just its covariance matrix");
  }
  Estimate inverse = inverse_of(task);
  task.progress("taking the logarithm", 0);
  return with_model(estimate_from_lags(task.correlation, std::move(inverse)));
}

bool is_degenerate(const Estimate& inverse) {
  return inverse.workings.rank < full_rank(inverse) || !inverse.dependent_nodes.empty();
}

bool leaves_room_for_fit(const Answer& inverse, double samples_per_node) {
  // The fit would hide a channel that is made of others, and not cure it. With barely more samples
  // than nodes, all look like that.
  if (is_degenerate(inverse.estimate)) return samples_per_node < 1.1;
  // In a long record, the inverse loses too little to overlook all links.
  if (!inverse.model.sees_links()) return samples_per_node < 8;
  return inverse.model.outlook().errors >= kCleanErrors;
}

Answer by_need(const Task& task) {
  // A sparse network leaves the fit about 30 weights for each node. With many more, the sign
  // constraint does little and costs much.
  constexpr double kWeightsPerNode = 60;
  constexpr double kAlwaysCheap = 50'000;
  const Correlation& correlation = task.correlation;
  const double nodes = correlation.matrix.size();
  const double samples_per_node =
      correlation.samples > 0
          ? static_cast<double>(correlation.samples - correlation.segments) / nodes
          : HUGE_VAL;
  if (samples_per_node < 1) return by_fit(task);
  std::optional<Answer> inverse = by_inverse(task);
  if (!leaves_room_for_fit(*inverse, samples_per_node)) return std::move(*inverse);

  std::optional<Fit> fit = fit_of(task, std::max(kAlwaysCheap, kWeightsPerNode * nodes));
  if (!fit) return std::move(*inverse);
  LinkModel model(fit->unconstrained, fit->scatter, fit->workings.has_baseline);
  if (!is_degenerate(inverse->estimate) && model.outlook().f1 <= inverse->model.outlook().f1) {
    return std::move(*inverse);
  }
  inverse.reset();
  return {as_estimate(std::move(*fit)), std::move(model)};
}

struct Estimator {
  std::string_view name;
  Answer (*estimate)(const Task&);

  int matrices;  // besides the correlation and its increments
};

constexpr std::array kEstimators{
    Estimator{"auto", by_need, 2},
    Estimator{"pinv", by_inverse, 1},
    Estimator{"fit", by_fit, 2},
    Estimator{"lagged", by_lags, 3},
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
  if (!estimate.scatter.directed()) {
    if (known.scale) factor = known.scale->unit();
    for (double& value : noise) value *= known.scale ? known.scale->noise : 1;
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
  if (method.lag && (*method.lag < 1 || *method.lag > kLongestLag)) {
    throw bad_input("the lag must be from 1 to {} samples, not {}", kLongestLag, *method.lag);
  }
}

Method suited_to(Method method, bool measurement_noise) {
  method.two_lags = method.two_lags || (method.directed() && measurement_noise);
  return method;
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
  const int for_inverse = method.needs_inverse() ? linalg::solver_matrices(method.solver) : 0;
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
