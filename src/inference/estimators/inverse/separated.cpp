// The inverse covariance matrix without the terms of common inputs and, if the plan allows it and
// they form a peak, with repulsive links.
#include "inference/answers/wrong_signs.hpp"
#include "inference/estimators/inverse/common_inputs.hpp"
#include "inference/estimators/task.hpp"
#include "inference/tuning/estimators.hpp"

namespace noise2net::inference {
namespace {

Answer by_separation(const Task& task) {
  Estimate inverse =
      estimate_laplacian(task.correlation, task.plan.solver->name, task.circumstances.inverse);
  inverse.check.common_inputs = separate_common_inputs(inverse, task.correlation);
  const double share = inverse.check.common_inputs.empty() ? 0 : tuning::kRepulsionFromInputs;
  Answer answer = with_link_model(std::move(inverse));
  if (!task.plan.may_repel) return answer;
  const LinkSelection cut = links_of(answer);
  const WrongSigns wrong = count_wrong_signs(answer.estimate, cut);
  if (wrong.strong <= wrong.weak + share * static_cast<double>(cut.links.size())) return answer;
  answer.estimate.workings.has_repulsion = true;
  return with_link_model(std::move(answer.estimate));
}

}  // namespace

Estimator separated_estimator() {
  return {
      .name = "separated", .estimate = by_separation, .options = {"solver"}, .is_offered = false};
}

}  // namespace noise2net::inference
