#include "inference/procedure/parts/variation.hpp"

#include "inference/differences/changes.hpp"
#include "inference/links/prior.hpp"
#include "inference/statistics.hpp"
#include "inference/tuning/check.hpp"
#include "inference/tuning/differences.hpp"

namespace noise2net::inference {
namespace {

/// Returns the allowed pairs beyond so many standard errors, and beyond this weight. Collective.
std::vector<graph::Link> pairs_that_stand_out(const Answer& answer, double least_score,
                                              double least_weight) {
  const Estimate& estimate = answer.estimate;
  std::vector<graph::Link> pairs;
  estimate.pairs_of_evidence().for_each([&](const graph::Link& pair) {
    const double weight = pair.weight - answer.model.baseline_of(pair);
    const double size = estimate.workings.has_repulsion ? std::abs(weight) : weight;
    if (size >
            std::max(least_weight, least_score * estimate.scatter.of(pair.source, pair.target)) &&
        is_allowed(estimate.prior.get(), pair, estimate.scatter.directed())) {
      pairs.push_back(pair);
    }
  });
  return either_of(parallel::all_gather(estimate.comm(), pairs), {});
}

/// One pass over the parts.
struct Followed {
  std::vector<const Part*> parts{};  ///< those that could be solved
  ReadingTable of_pairs{};
  ReadingTable of_controls{};
  std::vector<graph::Link> newcomers{};  ///< clear links of a part that were not followed
};

Followed follow(const PartSolver& solver, const Division& division,
                std::span<const graph::Link> pairs, const PartListener& listener,
                const Progress& progress) {
  const Estimate& whole = solver.reference().estimate;
  const std::vector<graph::Link> controls = control_pairs(whole, pairs);
  const double chances = static_cast<double>(division.parts.size()) *
                         static_cast<double>(pairs_among(whole.nodes(), whole.scatter.directed()));
  const double clear =
      std::max(tuning::kClearEntry, std::sqrt(2 * std::log(chances)) + tuning::kBeyondChance);
  Followed followed;
  for (const Part& part : division.parts) {
    progress("analysing the parts", static_cast<double>(&part - division.parts.data()) /
                                        static_cast<double>(division.parts.size()));
    std::optional<SolvedPart> solved;
    try {
      solved = solver.solve(part);
    } catch (const Error& error) {
      if (error.kind() != ErrorKind::kData && error.kind() != ErrorKind::kComputation) throw;
      listener.left_out(part, error);
      continue;
    }
    listener.solved(part, *solved);
    followed.parts.push_back(&part);
    followed.of_pairs.push_back(solved->readings(pairs));
    followed.of_controls.push_back(solved->readings(controls));
    std::vector<graph::Link> links = links_of(solved->answer).links;
    std::erase_if(links,
                  [&](const graph::Link& link) { return place_in(pairs, link).has_value(); });
    const std::vector<Reading> readings = solved->readings(links);
    for (std::size_t at = 0; at < links.size(); ++at) {
      if (std::abs(readings[at].weight) > clear * readings[at].error) {
        followed.newcomers.push_back(links[at]);
      }
    }
  }
  parallel::broadcast(whole.comm(), followed.newcomers);  // hosts may have rounded differently
  return followed;
}

Variation variation_in(Followed followed, std::vector<graph::Link> pairs,
                       const Division& division) {
  // Short parts may pass the check although their errors are too small, which unlinked pairs show.
  const double widening =
      std::sqrt(std::max(1.0, mean_dispersion(followed.of_controls).value_or(1)));
  Variation variation{std::move(pairs)};
  for (graph::Link& pair : variation.pairs) pair.weight = 0;
  for (std::vector<Reading>& row : followed.of_pairs) {
    for (std::size_t at = 0; at < row.size(); ++at) {
      row[at].error *= widening;
      variation.pairs[at].weight += row[at].weight / static_cast<double>(followed.parts.size());
    }
    variation.readings.insert(variation.readings.end(), row.begin(), row.end());
  }
  const bool are_windows = division.window > 0;
  const std::size_t stride =
      are_windows ? (division.window + division.step - 1) / division.step : 1;
  variation.p_values = chances_of_variation(thinned(followed.of_pairs, stride), are_windows);
  variation.varies = discoveries(variation.p_values, division.false_discovery_rate);
  if (!are_windows) return variation;
  for (const std::size_t first : first_windows_of_changes(followed.of_pairs, stride)) {
    variation.changes.push_back(
        std::midpoint(followed.parts[first - 1]->first_sample + division.window,
                      followed.parts[first]->first_sample));
  }
  return variation;
}

}  // namespace

Variation follow_parts(const Task& task, const SolveSettings& settings, const Solution& pooled,
                       const Division& division, const PartListener& listener) {
  const PartSolver solver(task, settings, pooled, division.parts);
  const LinkSelection links = links_of(solver.reference());
  std::vector<graph::Link> pairs = either_of(links.links, links_of(pooled).links);
  pairs = either_of(pairs, pairs_that_stand_out(solver.reference(), tuning::kScoreToFollow,
                                                tuning::kTriflingWeight * median_weight(links)));
  Followed followed = follow(solver, division, pairs, listener, task.progress);
  if (followed.parts.size() < 2) return {};
  // A link that exists only briefly hides in the whole record, and needs a second pass.
  if (!followed.newcomers.empty()) {
    pairs = either_of(pairs, followed.newcomers);
    const PartListener deaf{[](const auto&, const auto&) {}, [](const auto&, const auto&) {}};
    followed = follow(solver, division, pairs, deaf, task.progress);
  }
  Variation variation = variation_in(std::move(followed), std::move(pairs), division);
  parallel::broadcast_each(task.correlation.comm(), variation.varies, variation.changes);
  return variation;
}

}  // namespace noise2net::inference
