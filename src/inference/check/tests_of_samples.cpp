#include "inference/check/tests.hpp"

#include <map>

#include "inference/estimators/fit/parts.hpp"
#include "inference/estimators/screened/neighbourhoods.hpp"
#include "inference/statistics.hpp"
#include "noise2net/inference/diagnosis.hpp"
#include "noise2net/parallel/collectives.hpp"
#include "parallel/interruption.hpp"

namespace noise2net::inference {
namespace {

using Course = Symptoms::Course;

/// The mean of `term` over the nodes that were followed.
template <class Term>
double pooled(const Symptoms& symptoms, Term term) {
  double sum = 0;
  for (const Course& course : symptoms.courses) sum += term(course);
  return sum / static_cast<double>(symptoms.courses.size());
}

/// Of a pooled autocorrelation. Taking out the mean over the nodes has cost one of them.
double pooled_error(const Symptoms& symptoms) {
  return 1 / std::sqrt(symptoms.samples * std::max<double>(1, std::ssize(symptoms.courses) - 1));
}

/// The correlation of two steps that lie `lag` apart. Relaxation alone makes it negative.
double step_correlation(const Symptoms& symptoms, int lag) {
  return pooled(symptoms, [&](const Course& course) {
    const auto& squares = course.square_steps;
    return (squares[lag] - 2 * squares[lag - 1] + (lag > 1 ? squares[lag - 2] : 0)) / squares[0] /
           2;
  });
}

/// Under the model, an autocorrelation never turns negative, nor does its fall speed up again.
double rhythm_score(const Symptoms& symptoms) {
  const double error = pooled_error(symptoms);
  const double of_centring = 3 / symptoms.panel_length;
  double score = 0;
  for (int lag = 2; lag <= 5; ++lag) {
    const double overshoot = pooled(symptoms, [&](const Course& course) {
      return mean_of(std::span(course.square_steps).subspan(lag - 1, 3)) / course.variance / 2 - 1;
    });
    score = std::max({score, overshoot / (0.01 + of_centring + 3 * error),
                      step_correlation(symptoms, lag + 1) / (0.05 + 6 * error)});
  }
  return score;
}

/// White noise on the samples raises the mean square step by the same amount at every lag.
double sensor_score(const Symptoms& symptoms, std::span<const double> memories) {
  const auto growth = [&](int lag) {
    return pooled(symptoms, [&](const Course& course) {
      return (course.square_steps[lag] - course.square_steps[lag - 1]) / course.square_steps[0];
    });
  };
  const double error = 4 * pooled_error(symptoms);
  // Slow samples hide the fast modes, which then look the same.
  const double least_memory = 0.35 + 1 / static_cast<double>(memories.size());
  if (median_of({memories.begin(), memories.end()}) < least_memory || growth(1) < error) return 0;
  const double first_growth = growth(1) * std::min(growth(1) / std::max(growth(2), error), 2.0);
  return (1 - first_growth) / (0.4 + 4 * error);
}

/// A probe's link: the place of its `Symptoms::Pair`, and about its partial correlation.
struct ProbeLink {
  std::size_t pair;
  double strength;
};

std::vector<ProbeLink> links_of_probes(const Symptoms& symptoms, const Estimate& estimate,
                                       const LinkSelection& cut) {
  const std::vector<double> diagonal = estimate.diagonal();
  const std::vector<int>& probes = symptoms.probes;
  std::vector<ProbeLink> links;
  for (const graph::Link& link : cut.links) {
    const double product = diagonal[link.source] * diagonal[link.target];
    for (const auto& [end, node] :
         {std::pair(link.source, link.target), std::pair(link.target, link.source)}) {
      const auto probe = std::ranges::find(probes, end);
      if (probe == probes.end() || !(product > 0)) continue;
      links.push_back({node * probes.size() + (probe - probes.begin()),
                       std::abs(link.weight) / std::sqrt(product)});
      break;
    }
  }
  return links;
}

/// Over the whole record, for pairs that all ranks name. Collective.
std::vector<double> variances_of_differences(const Correlation& correlation,
                                             std::span<const PairList::Place> pairs) {
  const parallel::Communicator& comm = correlation.matrix.comm();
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

/// Parts of a network may wander, but linked nodes cannot drift apart. So their difference should
/// vary no more over the whole record than within a panel, if it settles in that time. The same
/// goes for a node without links, which may have lost them by drifting.
double drift_score(const Symptoms& symptoms, const Correlation& correlation,
                   std::span<const ProbeLink> links, const LinkSelection& cut) {
  constexpr double kSettled = 40;  // a random walk has 6
  std::vector<PairList::Place> pairs(links.size());
  std::ranges::transform(links, pairs.begin(), [&](const ProbeLink& link) {
    const auto [i, j] = symptoms.ends_of(link.pair);
    return PairList::Place{static_cast<int>(i), static_cast<int>(j)};
  });
  const std::vector<double> differences = variances_of_differences(correlation, pairs);
  const std::vector<double> whole = correlation.diagonal();
  double apart = 0;
  for (std::size_t at = 0; at < links.size(); ++at) {
    const auto [i, j] = symptoms.ends_of(links[at].pair);
    const double in_panel = symptoms.variances[i] + symptoms.variances[j] -
                            2 * symptoms.pairs[links[at].pair].covariance;
    const double step = correlation.mean_square_steps[i] + correlation.mean_square_steps[j];
    const bool settles = step * symptoms.panel_length > kSettled * in_panel;
    apart += settles && differences[at] > 1.6 * in_panel ? 1 : 0;
  }
  double score = apart / (1.5 + 0.1 * static_cast<double>(links.size()));
  std::vector<bool> is_linked(whole.size());
  for (const graph::Link& link : cut.links) is_linked[link.source] = is_linked[link.target] = true;
  for (std::size_t i = 0; i < whole.size(); ++i) {
    const double in_panel = symptoms.variances[i];
    const bool settles =
        correlation.mean_square_steps[i] * symptoms.panel_length > kSettled * in_panel;
    if (!is_linked[i] && settles) score = std::max(score, whole[i] / (3 * in_panel));
  }
  return score;
}

/// Counts the links at which `measure(node, probe, pair)`, a value and its error up to a common
/// factor, is beyond `allowed`. The unlinked pairs give that factor, if it is above 1.
template <class Measure, class Allowed>
double link_score(const Symptoms& symptoms, std::span<const ProbeLink> links, Measure measure,
                  Allowed allowed) {
  std::vector<double> sizes{0};
  for (std::size_t pair = 0; pair < symptoms.pairs.size(); ++pair) {
    const auto [node, probe] = symptoms.ends_of(pair);
    const auto [value, error] = measure(node, probe, symptoms.pairs[pair]);
    if (node != probe && error > 0) sizes.push_back(std::abs(value) / error);
  }
  const double factor = std::max(1.0, median_of(sizes) / 0.6745);
  double beyond = 0;
  for (const ProbeLink& link : links) {
    const auto [node, probe] = symptoms.ends_of(link.pair);
    const auto [value, error] = measure(node, probe, symptoms.pairs[link.pair]);
    beyond += std::abs(value) > allowed(node, probe) * link.strength + 3 * factor * error ? 1 : 0;
  }
  return beyond / (1.5 + 0.1 * static_cast<double>(links.size()));
}

}  // namespace

// Successive steps are left out: some schemes of integration, ours too, make them correlate.
Tests test_noise(const Symptoms& symptoms, bool directed) {
  Tests tests;
  if (!symptoms.facts.empty()) {
    constexpr double kWidestRatio = 30;  // hubs and unequal noise give up to 10
    const auto [least, most] = std::ranges::minmax(symptoms.facts, {}, &ChannelFacts::usual_step);
    tests = {{"tails", tail_score(symptoms.facts)},
             {"scales", most.usual_step / least.usual_step / kWidestRatio}};
  }
  if (symptoms.samples == 0) return tests;
  tests.push_back({"colour", step_correlation(symptoms, 2) / (0.05 + 6 * pooled_error(symptoms))});
  if (!directed) tests.push_back({"rhythm", rhythm_score(symptoms)});
  return tests;
}

Tests test_against_samples(const Symptoms& symptoms, const Correlation& correlation,
                           const Answer& answer, const LinkSelection& links) {
  const std::vector<double>& memories = answer.estimate.scatter.memories;
  const std::vector<double>& steps = correlation.mean_square_steps;
  const std::vector<double>& variances = symptoms.variances;
  const std::vector<ProbeLink> probed = links_of_probes(symptoms, answer.estimate, links);
  // Along a one-way link, the lead is about as large as the partial correlation. Unequal noise
  // gives a lead too.
  const auto lead = [&](int i, int j, const Symptoms::Pair& pair) {
    const double spread = variances[i] / steps[i] + variances[j] / steps[j];
    return std::pair(pair.lead / std::sqrt(steps[i] * steps[j]),
                     std::sqrt(spread / symptoms.samples));
  };
  const auto of_noise = [&](int i, int j) {
    return 0.25 + std::abs(steps[i] - steps[j]) / (steps[i] + steps[j]);
  };
  const auto change = [&](int i, int j, const Symptoms::Pair& pair) {
    const double memory = memories[i] * memories[j];
    return std::pair(pair.halves[0] - pair.halves[1],
                     2 * std::sqrt((1 + memory) / (1 - memory) / symptoms.samples));
  };
  Tests tests{{"sensors", sensor_score(symptoms, memories)},
              {"drift", drift_score(symptoms, correlation, probed, links)},
              {"direction", link_score(symptoms, probed, lead, of_noise)}};
  if (symptoms.has_halves) {
    tests.push_back({"halves", link_score(symptoms, probed, change, [](int, int) { return 0.4; })});
  }
  return tests;
}

}  // namespace noise2net::inference
