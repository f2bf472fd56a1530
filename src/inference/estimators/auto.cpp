// Takes the pseudo-inverse if that is expected to give a clean answer, and otherwise the fit,
// unless that is expected to be worse or is far from sparse.
#include "inference/estimators/registry.hpp"

namespace noise2net::inference {
namespace {

bool leaves_room_for_fit(const Answer& inverse, double samples_per_node) {
  // The fit would hide a channel that is made of others, and not cure it. With barely more samples
  // than nodes, all look like that.
  if (is_degenerate(inverse.estimate)) return samples_per_node < 1.1;
  // In a long record, the inverse loses too little to overlook all links.
  if (!inverse.model.sees_links()) return samples_per_node < 8;
  return inverse.model.outlook().errors >= kCleanErrors;
}

Answer by_need(const Task& task) {
  const Correlation& correlation = task.correlation;
  const double nodes = correlation.matrix.size();
  const double samples_per_node =
      correlation.samples > 0
          ? static_cast<double>(correlation.samples - correlation.segments) / nodes
          : HUGE_VAL;
  if (samples_per_node < 1) return as_answer(*fit_of(task, HUGE_VAL));
  std::optional<Answer> inverse = with_link_model(inverse_of(task));
  if (!leaves_room_for_fit(*inverse, samples_per_node)) return std::move(*inverse);

  std::optional<ModelledFit> fit = fit_of(task, most_sparse_weights(nodes));
  if (!fit) return std::move(*inverse);
  if (!is_degenerate(inverse->estimate) && fit->model.outlook().f1 <= inverse->model.outlook().f1) {
    return std::move(*inverse);
  }
  inverse.reset();
  return as_answer(std::move(*fit));
}

}  // namespace

Estimator auto_estimator() {
  const Estimator fit = fit_estimator();
  return {.name = "auto",
          .estimate = by_need,
          .options = {"solver", "equal-noise"},
          .adapts = true,
          .matrices = fit.matrices,
          .bytes_per_node = fit.bytes_per_node};
}

}  // namespace noise2net::inference
