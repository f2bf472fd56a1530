#include "inference/answers/answer.hpp"

#include "inference/statistics.hpp"

namespace noise2net::inference {
namespace {

/// Returns the median weight of the links that "auto" finds or, if there are none, of the diagonal.
double typical_weight(const Answer& answer) {
  const LinkSelection cut = links_of(answer);
  const double median =
      cut.links.empty() ? median_of(answer.estimate.diagonal()) : median_weight(cut);
  return median > 0 ? median : 1;
}

}  // namespace

LinkSelection links_of(const Answer& answer) {
  return apply_rule("auto", {answer.estimate, answer.model, {}});
}

double median_weight(const LinkSelection& selection) {
  std::vector<double> weights;
  for (const graph::Link& link : selection.links) weights.push_back(std::abs(link.weight));
  return weights.empty() ? 0 : median_of(weights);
}

Answer in_units(Answer answer, Units units, const RecordingInfo& known) {
  Estimate& estimate = answer.estimate;
  std::vector<double>& noise = estimate.node_noise;
  std::optional<double> factor;
  if (units == Units::kOfNoise) {
    if (known.scale) factor = known.scale->unit();
    for (double& value : noise) value *= known.scale ? known.scale->noise : 1;
  } else if (units == Units::kRates) {
    const double mean = mean_of(noise);
    const double interval = known.interval.value_or(mean / (known.scale ? known.scale->noise : 1));
    for (double& value : noise) value /= interval;
    if (known.interval) factor = 1 / interval;
    if (known.scale) factor = 1 / (interval * known.scale->coupling);
  }
  estimate.workings.units = !factor ? "relative" : known.scale ? "absolute" : "rates";
  if (!factor) factor = 1 / typical_weight(answer);
  estimate.yardstick.factor = units == Units::kRelative ? 0 : 1;
  rescale(estimate, *factor);
  answer.model.rescale(*factor);
  return answer;
}

Answer with_link_model(Estimate estimate) {
  LinkModel model(estimate);
  return {std::move(estimate), std::move(model)};
}

}  // namespace noise2net::inference
