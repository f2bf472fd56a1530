// Takes the pseudo-inverse if that is expected to give a clean answer, and otherwise the fit,
// unless that is expected to be worse or is far from sparse.
#include "inference/answers/wrong_signs.hpp"
#include "inference/estimators/fit/fit_estimator.hpp"
#include "inference/estimators/inverse/inverse.hpp"
#include "inference/tuning/choice.hpp"

namespace noise2net::inference {
namespace {

bool fit_may_improve(const Answer& inverse, double samples_per_node) {
  // The fit would hide a channel that is made of others, and not cure it.
  if (is_degenerate(inverse.estimate)) return samples_per_node < tuning::kBarelyInvertible;

  if (!inverse.model.sees_links()) return samples_per_node < tuning::kAmpleSamplesPerNode;
  return !is_clean(inverse.model);
}

Answer by_inverse_or_fit(const Task& task) {
  const Correlation& correlation = task.correlation;
  const double nodes = correlation.nodes();
  const double samples_per_node =
      correlation.samples > 0
          ? static_cast<double>(correlation.samples - correlation.segments) / nodes
          : HUGE_VAL;
  if (samples_per_node < 1) return as_answer(*fit_of(task, HUGE_VAL));
  std::optional<Answer> inverse = with_link_model(inverse_of(task));
  if (!fit_may_improve(*inverse, samples_per_node)) return std::move(*inverse);
  // Unlocked phases scatter more than the fit's model allows for, so its expectation would mislead.
  if (task.locking.most_are_unlocked() && samples_per_node >= tuning::kAmpleSamplesPerNode) {
    return std::move(*inverse);
  }
  // The fit forbids negative weights and negative leaks.
  if (calls_for_repulsion(*inverse, task.circumstances.signs)) return std::move(*inverse);
  if (samples_per_node >= tuning::kAmpleSamplesPerNode &&
      parallel::any(correlation.comm(), score_of_negative_leaks(inverse->estimate) > 1)) {
    return std::move(*inverse);
  }

  std::optional<ModelledFit> fit = fit_of(task, most_sparse_weights(nodes));
  if (!fit) return std::move(*inverse);
  // Only the fit can keep weight off forbidden pairs.
  const bool has_limits = task.plan.prior && task.plan.prior->allowed();
  if (!has_limits && !is_degenerate(inverse->estimate) &&
      !expects_higher_f1(fit->model, inverse->model)) {
    return std::move(*inverse);
  }
  inverse.reset();
  return as_answer(std::move(*fit));
}

}  // namespace

Estimator auto_estimator() {
  const Estimator fit = fit_estimator();
  return {.name = "auto",
          .estimate = by_inverse_or_fit,
          .options = {"solver", "equal-noise"},
          .on_failure = OnFailure::kRemedy,
          .matrices = fit.matrices,
          .bytes_per_node = fit.bytes_per_node};
}

}  // namespace noise2net::inference
