// Takes turns at looking through all pairs for those that the residuals of a fit still correlate,
// and at fitting those. The first fit has no pairs, so the first screen is of the correlations.
#include "inference/estimators/screened/round.hpp"
#include "inference/estimators/screened/screen_store.hpp"
#include "inference/estimators/screened/screened_costs.hpp"
#include "inference/statistics.hpp"
#include "inference/tuning/choice.hpp"
#include "inference/tuning/estimators.hpp"
#include "noise2net/text/fields.hpp"

namespace noise2net::inference {
namespace {

using Places = std::vector<PairList::Place>;

double z_score(const Estimate& estimate, const graph::Link& pair) {
  return pair.weight / estimate.scatter.of(pair.source, pair.target);
}

/// Returns the lowest z-score above which chance would give at most a set share of the pairs that
/// there are (Benjamini and Hochberg, 1995). Where links are few, a fit to the pairs below it would
/// skew the noise enough to look like more links. Collective.
double chance_level(const Estimate& estimate) {
  constexpr int kSteps = 320;
  constexpr double kStep = 10.0 / kSteps;
  // Where the mean wanders, links that join all nodes alike correlate no more than noise does.
  if (estimate.workings.common_mode == CommonMode::kFree) return -HUGE_VAL;
  std::vector<std::int64_t> counts(kSteps);
  estimate.pairs().for_each([&](const graph::Link& pair) {
    const double step = z_score(estimate, pair) / kStep;
    if (step > 0) ++counts[static_cast<std::size_t>(std::min(step, kSteps - 1.0))];
  });
  parallel::reduce(estimate.comm(), counts, parallel::Reduction::kSum);
  const auto pairs = static_cast<double>(pairs_among(estimate.nodes(), false));
  double level = HUGE_VAL;
  double above = 0;
  for (int step = kSteps - 1; step >= 0; --step) {
    above += static_cast<double>(counts[step]);
    const double by_chance = pairs * normal_tail(step * kStep);
    if (by_chance <= tuning::kScreenMostChanceShare * above) level = step * kStep;
  }
  return level;
}

/// What is kept of a round.
struct Screened {
  Answer answer;
  Places next;           ///< the pairs that the next round fits
  std::int64_t lacking;  ///< how many nodes, on all ranks, lack much weight in the fit
  bool sees_unequal_noise;
};

Screened with_next_list(const PairList& list, Round round, const Prior* prior) {
  const auto& [estimate, model] = round.answer;
  const double chance = chance_level(estimate);
  Places next;
  for (std::size_t at = 0; at < list.size(); ++at) {
    const PairList::Place place = list.places()[at];
    if (place.node < place.partner && round.unknowns[at] > 0) next.push_back(place);
  }
  for (const auto* pairs : {&round.screen.listed, &round.screen.newcomers}) {
    for (const graph::Link& pair : *pairs) {
      const double least = z_score(estimate, pair) < chance ? tuning::kProbabilityToFitByChance
                                                            : tuning::kProbabilityToFit;
      if (model.exceeds(pair, least)) next.push_back({pair.source, pair.target});
    }
  }
  std::vector<double> shares(list.ownership().nodes());
  for (const graph::Link& pair : round.screen.newcomers) {
    if (!model.exceeds(pair, 0.5) || !is_allowed(prior, pair, false)) continue;
    shares[pair.source] += pair.weight / estimate.candidates->diagonal[pair.source];
  }
  std::int64_t lacking =
      std::ranges::count_if(shares, [](double share) { return share > tuning::kLackingShare; });
  lacking = parallel::reduced(list.comm(), lacking, parallel::Reduction::kSum);
  return {std::move(round.answer), std::move(next), lacking, round.sees_unequal_noise};
}

/// The plain correlations include indirect ones, so their link probabilities are no guide.
Places worth_fitting(const Estimate& first) {
  const double chance = chance_level(first);
  Places pairs;
  first.pairs().for_each([&](const graph::Link& pair) {
    if (!(z_score(first, pair) < chance)) pairs.push_back({pair.source, pair.target});
  });
  return pairs;
}

/// Lists those of the pairs that are allowed, and the known links. A few allowed pairs for each
/// node cost no more than a screen would propose, so they are all fitted.
PairList list_of(const Task& task, Places pairs) {
  std::erase_if(pairs, [&](PairList::Place pair) {
    return !is_allowed(task.plan.prior.get(), {pair.node, pair.partner}, false);
  });
  if (task.plan.prior && task.correlation.comm().is_root()) {
    const std::optional<graph::Graph>& allowed = task.plan.prior->allowed();
    const bool are_few = allowed && static_cast<double>(allowed->links.size()) <=
                                        tuning::kScreenPartnersPerNode * allowed->nodes();
    for (const graph::Link& link : (are_few ? *allowed : task.plan.prior->known()).links) {
      pairs.push_back({link.source, link.target});
    }
  }
  return {task.correlation.comm(), task.correlation.kept->ownership(), pairs};
}

Screened screen_until_none_lacks_weight(const Task& task) {
  constexpr int kMostScreens = 10;
  const std::int64_t samples = task.correlation.samples;
  ScreenState state;
  for (const auto [i, j] : task.correlation.kept->likely_pairs) state.pairs.push_back({i, j});
  if (parallel::any(task.correlation.comm(), !state.pairs.empty())) state.screens = 1;
  if (task.screens != nullptr) state = task.screens->load(samples).value_or(std::move(state));
  while (true) {
    const PairList list = state.screens == 0 ? PairList(task.correlation.comm(),
                                                        task.correlation.kept->ownership(), {})
                                             : list_of(task, std::exchange(state.pairs, {}));
    Round round = run_round(task, list, ++state.screens, Statistic::kInverse);
    if (state.screens == 1) {
      // A second screen follows even without pairs, since only that uses the mean over the nodes,
      // and so sees links that join all nodes alike.
      state.pairs = worth_fitting(round.answer.estimate);
    } else {
      Screened screened = with_next_list(list, std::move(round), task.plan.prior.get());
      if (screened.lacking == 0 || state.screens >= kMostScreens) return screened;
      state.pairs = std::move(screened.next);
    }
    if (task.screens != nullptr) task.screens->save(samples, state);
  }
}

/// Judges the pairs again by the constrained fit, which is more accurate than an inverse where the
/// peaks overlap, and which unequal noise does not bias.
Answer sharpened(const Task& task, Screened screened) {
  Answer& first = screened.answer;
  if (!first.model.sees_links()) return std::move(first);
  if (is_clean(first.model) && !screened.sees_unequal_noise) return std::move(first);

  const PairList list = list_of(task, std::exchange(screened.next, {}));
  if (list.count_pairs() == 0) return std::move(first);
  Round round = run_round(task, list, ++first.estimate.workings.iterations, Statistic::kSlope);
  const bool is_better =
      round.sees_unequal_noise ||
      expects_fewer_errors(round.answer.model, first.model, tuning::kClearlyMoreErrors);
  return std::move(is_better ? round.answer : first);
}

Answer by_screens(const Task& task) {
  task.plan.costs().check_samples(static_cast<double>(task.correlation.samples));
  Screened screened = screen_until_none_lacks_weight(task);
  if (screened.lacking == 0) return sharpened(task, std::move(screened));
  Estimate& estimate = screened.answer.estimate;
  estimate.warnings.add(
      {NoteKind::kNumerics,
       "after {} screens, {} still asked for more partners, so the expected errors are only a "
       "lower bound; the network may be dense, or the data may not fit the model",
       estimate.workings.iterations, text::counted(screened.lacking, "node")});
  return std::move(screened.answer);
}

}  // namespace

Estimator screened_estimator() {
  static const ScreenedCosts costs;
  return {.name = "screened",
          .estimate = by_screens,
          .summary =
              [](const EstimateInfo& workings) {
                return text::counted(workings.iterations, "screen") + " of all pairs";
              },
          .options = {"equal-noise"},
          .keeps_samples = true,
          .saves_screens = true,
          .assumes_attraction = true,
          .matrices = 0,
          .bytes_per_node = 6000,             // the lists, and the moments of 30 partners
          .bytes_per_node_everywhere = 1200,  // a few vectors, and the links by each rule
          .costs = &costs};
}

}  // namespace noise2net::inference
