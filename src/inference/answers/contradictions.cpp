#include "inference/answers/contradictions.hpp"

#include "inference/answers/readings.hpp"
#include "inference/answers/wrong_signs.hpp"
#include "inference/links/prior.hpp"
#include "inference/statistics.hpp"
#include "inference/tuning.hpp"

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

  std::vector<graph::Link> suspects;
  estimate.pairs_of_evidence().for_each([&](const graph::Link& pair) {
    const bool stands_out =
        size_of(pair.weight) > clear * estimate.scatter.of(pair.source, pair.target);
    if (estimate.prior->knows(pair, directed) ||
        (stands_out && !estimate.prior->allows(pair, directed))) {
      suspects.push_back({pair.source, pair.target, pair.weight - answer.model.baseline_of(pair)});
    }
  });
  // A fit's readings come from the allowed pairs alone, so the weights here are the evidence.
  suspects = either_of(parallel::all_gather(estimate.comm(), suspects), {});
  const std::vector<Reading> readings = readings_of(answer, suspects);
  std::vector<graph::Link> contradictions;
  for (std::size_t at = 0; at < suspects.size(); ++at) {
    const double weight = suspects[at].weight;
    const double error = readings[at].error;
    const double margin = tuning::kErrorsOfAbsentLink * error;
    const bool contradicts = estimate.prior->knows(suspects[at], directed)
                                 ? size_of(weight) < std::min(margin, 2 * faint - margin)
                                 : size_of(weight) > std::max(clear * error, faint);
    if (contradicts) contradictions.push_back(suspects[at]);
  }
  parallel::broadcast(estimate.comm(), contradictions);  // hosts may have rounded differently
  return contradictions;
}

}  // namespace noise2net::inference
