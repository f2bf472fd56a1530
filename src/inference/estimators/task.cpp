#include "inference/estimators/task.hpp"

#include "inference/answers/directions.hpp"
#include "inference/statistics.hpp"

namespace noise2net::inference {

Locking locking_of(const Correlation& correlation, const RecordingInfo& known) {
  if (!known.phases) return {};
  const std::vector<double> variances = correlation.diagonal();
  return {std::ranges::max(variances) / tuning::kUnlockedVariance,
          median_of(variances) / tuning::kUnlockedVariance};
}

Answer estimate_network(const Correlation& correlation, const Method& method,
                        const RecordingInfo& circumstances, const Progress& progress) {
  return estimate_network({correlation, Plan(method), circumstances, progress});
}

Answer estimate_network(const Task& task) {
  const Estimator& estimator = *task.plan.estimator;
  if (!task.plan.is_served_by(task.correlation)) {
    const bool needs_series = estimator.keeps_samples || task.plan.summed() > 1;
    throw bad_option("`estimator {}` needs {}", estimator.name,
                     needs_series ? "the time series, not just its covariance matrix"
                                  : "the covariance matrix, which was not summed");
  }
  Answer answer = estimator.estimate(task);
  if (estimator.summary != nullptr) answer.estimate.workings.estimator = estimator.name;
  if (estimator.directed && !task.plan.directed) answer = without_directions(std::move(answer));
  if (estimator.assumes_locking && task.locking.most_are_unlocked()) {
    answer.estimate.warnings.add(
        {NoteKind::kUnlockedPhases,
         "the phases spread round the whole circle, so they may not be locked as the method "
         "assumes; unwrapped ones must be in radians"});
  }
  return in_units(std::move(answer), estimator.units, task.circumstances);
}

}  // namespace noise2net::inference
