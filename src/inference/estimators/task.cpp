#include "inference/estimators/task.hpp"

#include "inference/answers/directions.hpp"
#include "inference/answers/wrong_signs.hpp"
#include "inference/statistics.hpp"
#include "inference/tuning/choice.hpp"

namespace noise2net::inference {
namespace {

/// Gives the answer repulsive links if it calls for them, or a warning if it cannot have any.
Answer with_signs(Answer answer, Signs signs) {
  if (answer.estimate.workings.has_scores() || !calls_for_repulsion(answer, signs)) return answer;
  const Estimator& estimator = estimator_called(answer.estimate.workings.estimator);
  if (estimator.assumes_attraction) {
    answer.estimate.warnings.add(
        {NoteKind::kModelFailed,
         "`estimator {}` cannot find repulsive links, and its expected errors leave them out; "
         "`estimator pinv` can, given more samples than nodes",
         estimator.name});
    return answer;
  }
  answer.estimate.workings.has_repulsion = answer.estimate.workings.fits_repulsion = true;
  answer = with_link_model(std::move(answer.estimate));
  const auto repels = [](const graph::Link& link) { return link.weight < 0; };
  if (std::ranges::none_of(links_of(answer).links, repels)) {
    answer.estimate.warnings.add({NoteKind::kShortRecord,
                                  "no repulsive link stands out from the noise, so the expected "
                                  "errors leave them out; more data is needed"});
  }
  return answer;
}

}  // namespace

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
  if (!task.plan.is_served_by(task.correlation) || (estimator.replays && task.replay == nullptr)) {
    const bool needs_series =
        estimator.keeps_samples || estimator.replays || task.plan.summed() > 1;
    throw bad_option("`estimator {}` needs {}", estimator.name,
                     needs_series ? "the time series, not just its covariance matrix"
                                  : "the covariance matrix, which was not summed");
  }
  Answer answer = estimator.estimate(task);
  if (estimator.summary != nullptr) answer.estimate.workings.estimator = estimator.name;
  if (task.plan.prior && !answer.estimate.prior) {
    answer.estimate.prior = task.plan.prior;
    answer = with_link_model(std::move(answer.estimate));
  }
  answer = with_signs(std::move(answer), task.circumstances.signs);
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
