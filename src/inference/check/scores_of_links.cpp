// The tests that compare the samples with the links that were found at the probe nodes.
#include "inference/check/tests.hpp"

#include <map>

#include "inference/estimators/fit/distributed_fit.hpp"
#include "inference/estimators/screened/neighbourhoods.hpp"
#include "inference/statistics.hpp"
#include "inference/tuning/check.hpp"
#include "noise2net/parallel/collectives.hpp"
#include "parallel/interruption.hpp"

namespace noise2net::inference {
namespace {

/// A link that has a probe at one end.
struct ProbeLink {
  int node;
  int probe;
  const CheckStatistics::Pair& moments;
  double strength;  ///< about its partial correlation
};

std::vector<ProbeLink> links_of_probes(const Examined& examined) {
  const std::vector<double> diagonal = examined.answer->estimate.diagonal();
  const std::vector<int>& probes = examined.statistics.probes;
  std::vector<ProbeLink> links;
  for (const graph::Link& link : examined.links.links) {
    const double product = diagonal[link.source] * diagonal[link.target];
    for (const auto& [end, node] :
         {std::pair(link.source, link.target), std::pair(link.target, link.source)}) {
      const auto probe = std::ranges::find(probes, end);
      if (probe == probes.end() || !(product > 0)) continue;
      links.push_back({node, end,
                       examined.statistics.pairs[node * probes.size() + (probe - probes.begin())],
                       std::abs(link.weight) / std::sqrt(product)});
      break;
    }
  }
  return links;
}

/// Returns the variance of each pair's difference over the record. All ranks name the same pairs.
std::vector<double> variances_of_differences(const Correlation& correlation,
                                             std::span<const PairList::Place> pairs) {
  const parallel::Communicator& comm = correlation.comm();
  const parallel::Ownership ownership =
      correlation.kept ? correlation.kept->ownership()
                       : parallel::consecutive_ownership(comm, correlation.nodes());
  const PairList list(comm, ownership, pairs.first(comm.is_root() ? pairs.size() : 0));
  const auto allow_interruption = [&](double /*done*/) { parallel::Interruption::allow(comm); };
  const std::vector<double> squares =
      correlation.kept ? LocalMoments(correlation, list, allow_interruption).squares()
                       : MatrixMoments(correlation, list, false).squares();
  std::map<std::pair<int, int>, double> own;
  for (std::size_t at = 0; at < list.size(); ++at) {
    own[{list.places()[at].node, list.places()[at].partner}] = squares[at];
  }
  std::vector<double> variances(pairs.size());
  std::ranges::transform(pairs, variances.begin(), [&](auto pair) {
    return own[{pair.node, pair.partner}];
  });
  parallel::reduce(comm, variances, parallel::Reduction::kSum);
  return variances;
}

/// Scores the number of links whose `measure`, a value and its standard error, is beyond `allowed`.
/// If the values of all pairs scatter more than their errors say, the errors are widened to match.
template <class Measure, class Allowed>
double score_odd_links(const Examined& examined, Measure measure, Allowed allowed) {
  constexpr double kMedianOfHalfNormal = 0.6745;
  const CheckStatistics& statistics = examined.statistics;
  const std::vector<ProbeLink> links = links_of_probes(examined);
  std::vector<double> sizes{0};
  for (std::size_t pair = 0; pair < statistics.pairs.size(); ++pair) {
    const auto [node, probe] = statistics.ends_of(pair);
    const auto [value, error] = measure(node, probe, statistics.pairs[pair]);
    if (node != probe && error > 0) sizes.push_back(std::abs(value) / error);
  }
  const double factor = std::max(1.0, median_of(sizes) / kMedianOfHalfNormal);
  double beyond = 0;
  for (const auto& [node, probe, moments, strength] : links) {
    const auto [value, error] = measure(node, probe, moments);
    const double most = allowed(node, probe) * strength + tuning::kErrorsOfOddLink * factor * error;
    if (std::abs(value) > most) ++beyond;
  }
  return beyond / tuning::kOddLinks(static_cast<double>(links.size()));
}

}  // namespace

/// Parts of a network may wander, but linked nodes cannot drift apart. So their difference should
/// vary no more over the whole record than within a panel, if it settles in that time. The same
/// goes for a node without links, which may have lost them by drifting.
std::optional<double> score_drift(const Examined& examined) {
  if (!examined.can_test_links()) return std::nullopt;
  const CheckStatistics& statistics = examined.statistics;
  const Correlation& correlation = examined.task.correlation;
  const std::vector<ProbeLink> links = links_of_probes(examined);
  std::vector<PairList::Place> pairs(links.size());
  std::ranges::transform(links, pairs.begin(), [](const ProbeLink& link) {
    return PairList::Place{link.node, link.probe};
  });
  const std::vector<double> differences = variances_of_differences(correlation, pairs);
  const std::vector<double> whole = correlation.diagonal();
  double apart = 0;
  for (std::size_t at = 0; at < links.size(); ++at) {
    const auto [i, j] = pairs[at];
    const double in_panel =
        statistics.variances[i] + statistics.variances[j] - 2 * links[at].moments.covariance;
    const double step = correlation.mean_square_steps[i] + correlation.mean_square_steps[j];
    const bool settles = step * statistics.panel_length > tuning::kSettledSteps * in_panel;
    apart += settles && differences[at] > tuning::kDriftOfLink * in_panel ? 1 : 0;
  }
  double score = apart / tuning::kOddLinks(static_cast<double>(links.size()));
  std::vector<bool> is_linked(whole.size());
  for (const auto& link : examined.links.links) {
    is_linked[link.source] = is_linked[link.target] = true;
  }
  for (std::size_t i = 0; i < whole.size(); ++i) {
    const double in_panel = statistics.variances[i];
    const bool settles = correlation.mean_square_steps[i] * statistics.panel_length >
                         tuning::kSettledSteps * in_panel;
    if (is_linked[i] || !settles) continue;
    score = std::max(score, whole[i] / (tuning::kDriftOfLoneNode * in_panel));
  }
  return score;
}

/// Neither end of a link should lead the other in time, by more than unequal noise explains.
std::optional<double> score_direction(const Examined& examined) {
  if (!examined.can_test_links()) return std::nullopt;
  const std::vector<double>& steps = examined.task.correlation.mean_square_steps;
  const std::vector<double>& variances = examined.statistics.variances;
  const auto lead = [&](int i, int j, const CheckStatistics::Pair& pair) {
    const double spread = variances[i] / steps[i] + variances[j] / steps[j];
    return std::pair(pair.lead / std::sqrt(steps[i] * steps[j]),
                     std::sqrt(spread / examined.statistics.samples));
  };
  return score_odd_links(examined, lead, [&](int i, int j) {
    return tuning::kHarmlessLead + std::abs(steps[i] - steps[j]) / (steps[i] + steps[j]);
  });
}

/// The ends of a link should correlate alike in both halves of the record.
std::optional<double> score_halves(const Examined& examined) {
  if (!examined.can_test_links() || !examined.statistics.has_halves) return std::nullopt;
  const std::vector<double>& memories = examined.answer->estimate.scatter.memories;
  const auto change = [&](int i, int j, const CheckStatistics::Pair& pair) {
    const double memory = memories[i] * memories[j];
    return std::pair(pair.halves[0] - pair.halves[1],
                     2 * std::sqrt((1 + memory) / (1 - memory) / examined.statistics.samples));
  };
  return score_odd_links(examined, change, [](int, int) { return tuning::kHarmlessChange; });
}

}  // namespace noise2net::inference
