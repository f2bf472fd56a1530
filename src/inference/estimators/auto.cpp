// Takes the pseudo-inverse if that is expected to give a clean answer, and otherwise the fit,
// unless that is expected to be worse or is far from sparse.
#include "inference/estimators/registry.hpp"

namespace noise2net::inference {
namespace {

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
  if (samples_per_node < 1) return with_link_model(as_estimate(*fit_of(task, HUGE_VAL)));
  std::optional<Answer> inverse = with_link_model(inverse_of(task));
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

}  // namespace

Estimator auto_estimator() {
  const Estimator fit = fit_estimator();
  return {.name = "auto",
          .estimate = by_need,
          .options = {"solver", "equal-noise"},
          .matrices = fit.matrices,
          .bytes_per_node = fit.bytes_per_node};
}

}  // namespace noise2net::inference
