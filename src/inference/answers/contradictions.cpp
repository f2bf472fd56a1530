#include "inference/answers/contradictions.hpp"

#include "inference/answers/readings.hpp"
#include "inference/answers/wrong_signs.hpp"
#include "inference/links/prior.hpp"
#include "inference/statistics.hpp"
#include "inference/tuning/differences.hpp"

namespace noise2net::inference {

std::vector<graph::Link> contradictions_in(const Answer& answer, const LinkSelection& automatic) {
  const Estimate& estimate = answer.estimate;
  if (!estimate.prior) return {};
  const bool directed = estimate.scatter.directed();
  const auto size_of = [&](double weight) {
    return estimate.workings.has_repulsion ? std::abs(weight) : weight;
  };
  // Wrongly known links must not lower the measure by which they are judged.
  std::vector<double> sizes;
  for (const Reading& reading : readings_of(answer, automatic.links)) {
    const double size = size_of(reading.weight);
    if (size > tuning::kErrorsOfAbsentLink * reading.error) sizes.push_back(size);
  }
  const double faint = sizes.empty() ? 0 : tuning::kShareOfContradiction * median_of(sizes);
  const double clear = errors_of_clear_entry(estimate);

  // A forbidden pair is held to the scatter that it would have if it were unlinked.
  const double widening = estimate.block_errors ? estimate.block_errors->of_others : 1;
  const auto stands_out = [&](const graph::Link& pair) {
    const double error = widening * unlinked_error_by_model(answer, pair);
    return size_of(pair.weight) > std::max(clear * error, faint);
  };
  std::vector<graph::Link> suspects;
  estimate.pairs_of_evidence().for_each([&](graph::Link pair) {
    if (estimate.prior->leaves_open(pair, directed)) return;
    pair.weight -= answer.model.baseline_of(pair);
    if (estimate.prior->knows(pair, directed) || stands_out(pair)) suspects.push_back(pair);
  });
  // A fit's readings come from the allowed pairs alone, so the weights here are the evidence.
  suspects = either_of(parallel::all_gather(estimate.comm(), suspects), {});
  const std::vector<Reading> readings = readings_of(answer, suspects);
  std::vector<graph::Link> contradictions;
  for (std::size_t at = 0; at < suspects.size(); ++at) {
    const double margin = tuning::kErrorsOfAbsentLink * readings[at].error;
    if (!estimate.prior->knows(suspects[at], directed) ||
        size_of(suspects[at].weight) < std::min(margin, 2 * faint - margin)) {
      contradictions.push_back(suspects[at]);
    }
  }
  parallel::broadcast(estimate.comm(), contradictions);  // hosts may have rounded differently
  return contradictions;
}

}  // namespace noise2net::inference
