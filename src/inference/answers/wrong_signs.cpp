#include "inference/answers/wrong_signs.hpp"

#include "inference/statistics.hpp"
#include "inference/tuning/check.hpp"
#include "inference/tuning/estimators.hpp"
#include "noise2net/parallel/collectives.hpp"

namespace noise2net::inference {

double errors_of_clear_entry(const Estimate& estimate) {
  const auto pairs = static_cast<double>(pairs_among(estimate.nodes(), false));
  const double largest_by_chance = std::sqrt(2 * std::log(pairs));
  return std::max(tuning::kClearEntry, largest_by_chance + tuning::kBeyondChance);
}

WrongSigns count_wrong_signs(const Estimate& estimate, const LinkSelection& links,
                             double strong_share) {
  constexpr double kMeanOfHalfNormal = 0.8;
  const Pairs pairs = estimate.pairs_of_evidence();
  const double link = median_weight(links);
  const double trifle = tuning::kTriflingWeight * link;
  std::array<double, 2> sum_and_count{};
  const double limit = errors_of_clear_entry(estimate);
  std::vector<Cell> clear;
  const auto take = [&](const Cell& cell) {
    const double errors = -cell.weight / cell.scatter;
    if (errors > limit && -cell.weight > trifle) return clear.push_back(cell);
    sum_and_count[0] += cell.count * std::min(errors, limit);
    sum_and_count[1] += cell.count;
  };
  pairs.for_each([&](const graph::Link& pair) {
    if (pair.weight < 0) take({pair.weight, estimate.scatter.of(pair.source, pair.target), 1});
  });
  for (const Tally& tally : pairs.own_tallies()) {
    if (tally.weight() < 0) take({tally.weight(), tally.scatter, static_cast<double>(tally.count)});
  }
  parallel::reduce(pairs.comm(), sum_and_count, parallel::Reduction::kSum);
  // Ten imagined entries with the stated errors steady the spread of a small network.
  const double spread = (sum_and_count[0] / kMeanOfHalfNormal + 10) / (sum_and_count[1] + 10);
  std::array<double, 2> counts{};
  for (const auto& [weight, scatter, count] : clear) {
    if (-weight / scatter > limit * spread) counts[-weight > strong_share * link ? 0 : 1] += count;
  }
  parallel::reduce(pairs.comm(), counts, parallel::Reduction::kSum);
  return {counts[0], counts[1], spread};
}

bool calls_for_repulsion(const Answer& answer, Signs signs) {
  if (signs != Signs::kUnknown) return signs == Signs::kMixed;
  const WrongSigns wrong =
      count_wrong_signs(answer.estimate, links_of(answer), tuning::kRepulsivePeakWeight);
  return wrong.strong > wrong.weak;
}

double score_of_negative_leaks(const Estimate& inverse) {
  const std::vector<double> diagonal = inverse.diagonal();
  const std::vector<double> means = linalg::row_means(inverse.laplacian);
  const double nodes = inverse.nodes();
  const double leak = std::max(0.0, nodes * mean_of(means));
  double negative = 0;
  for (int node = 0; node < nodes; ++node) {
    const double error =
        inverse.scatter.of(node, node) * std::sqrt(1 + nodes * leak / diagonal[node]);
    const double allowed =
        tuning::kHarmlessRowSum * diagonal[node] + tuning::kErrorsOfRowSum * error;
    negative += -nodes * means[node] > allowed ? 1 : 0;
  }
  return negative / tuning::kNegativeRows(nodes);
}

}  // namespace noise2net::inference
