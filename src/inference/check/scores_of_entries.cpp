// The tests that look at the entries of the estimate, or of the inverse covariance matrix.
#include "inference/check/tests.hpp"

#include "inference/estimators/inverse/common_inputs.hpp"
#include "inference/links/prior.hpp"
#include "inference/statistics.hpp"
#include "inference/tuning/check.hpp"
#include "inference/tuning/choice.hpp"
#include "inference/tuning/links.hpp"
#include "noise2net/parallel/collectives.hpp"

namespace noise2net::inference {

/// No entry off the diagonal should be clearly positive. One as large as a link fails the test.
std::optional<double> score_signs(const Examined& examined) {
  if (examined.answer == nullptr || examined.answer->estimate.workings.has_repulsion) {
    return std::nullopt;
  }
  const auto links = static_cast<double>(examined.links.links.size());
  return std::max(2 * examined.wrong_signs.strong,
                  examined.wrong_signs.weak / tuning::kUnexplainedEntries(links));
}

/// Few pairs should clearly have some weight, and yet be too weak to count as links.
std::optional<double> score_leftovers(const Examined& examined) {
  if (examined.answer == nullptr) return std::nullopt;
  const Estimate& estimate = examined.answer->estimate;
  if (estimate.workings.has_baseline) return std::nullopt;
  const auto links = static_cast<double>(examined.links.links.size());
  // If the links are few, their median weight is no guide to what is negligible.
  const double trifle =
      2 * links < estimate.nodes() ? 0 : tuning::kTriflingWeight * median_weight(examined.links);
  const double limit = errors_of_clear_entry(estimate) * std::max(examined.wrong_signs.spread, 1.0);
  const std::vector<double> strengths = estimate.diagonal();
  double count = 0;
  estimate.pairs_of_evidence().for_each([&](const graph::Link& pair) {
    if (!is_allowed(estimate.prior.get(), pair, estimate.scatter.directed())) return;
    // What is a trifle for others may be much for a weakly coupled node.
    const double weaker = std::min(strengths[pair.source], strengths[pair.target]);
    if (pair.weight > std::min(trifle, tuning::kTriflingWeight * weaker) &&
        pair.weight > limit * estimate.scatter.of(pair.source, pair.target) &&
        !examined.answer->model.exceeds(pair, tuning::kAutoLeastProbability)) {
      ++count;
    }
  });
  const double score = parallel::reduced(estimate.comm(), count, parallel::Reduction::kSum) /
                       tuning::kUnexplainedEntries(links);
  if (estimate.candidates) return score;
  // Pairs that are not clear one by one may be so together.
  const LinkModel& model = examined.answer->model;
  const double allowed =
      tuning::kHonestErrors(model.outlook().errors) + tuning::kUnexplainedEntries(links);
  return std::max(score, model.pairs_in_fainter_peak() / allowed);
}

std::optional<double> score_gains(const Examined& examined) {
  if (examined.inverse == nullptr) return std::nullopt;
  return score_of_negative_leaks(*examined.inverse);
}

/// The entries of the unlinked pairs should have no term of rank one in common.
std::optional<double> score_inputs(const Examined& examined) {
  if (examined.inverse == nullptr) return std::nullopt;
  const Estimate& estimate = examined.answer->estimate;
  if (estimate.nodes() < tuning::kFewestNodesForInputs) return 0;
  std::vector<double> heights{0};  // the links' weights, in standard errors
  for (const graph::Link& link : examined.links.links) {
    heights.push_back(link.weight / estimate.scatter.of(link.source, link.target));
  }
  CommonInput input = strongest_common_input(examined.inverse->laplacian, examined.inverse->scatter,
                                             std::max(3.0, median_of(heights) / 2));
  const auto positive = std::ranges::count_if(input.w, [](double w) { return w > 0; });
  const bool is_one_sided =
      std::abs(2 * positive - std::ssize(input.w)) > tuning::kOneSidedSigns * std::ssize(input.w);
  if (estimate.workings.has_baseline && is_one_sided) return 0;
  const auto faint =
      std::ranges::count_if(heights, [](double height) { return height < tuning::kFaintLink; });
  const double missed = examined.links.expected_missed_links;
  input.noise += tuning::kInputFromFaintLinks((missed + static_cast<double>(faint - 1)) /
                                              (missed + static_cast<double>(heights.size())));
  return input.score();
}

/// A subtracted mean gives all pairs an offset, whose form is known only if the gains are equal. So
/// fitting that offset freely should not lower the expected errors by much.
std::optional<double> score_reference(const Examined& examined) {
  const Estimate* const inverse = examined.inverse;
  if (inverse == nullptr || inverse->workings.common_mode != CommonMode::kRemoved ||
      is_clean(examined.answer->model)) {
    return std::nullopt;
  }
  Estimate levelled{inverse->laplacian.clone(), inverse->scatter, inverse->workings};
  if (!take_out_common_input(levelled)) return 0;
  const LinkModel model(levelled);
  if (!model.sees_links()) return 0;
  return examined.answer->model.outlook().errors /
         tuning::kComparableErrors(model.outlook().errors);
}

}  // namespace noise2net::inference
