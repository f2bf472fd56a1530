// Takes turns at looking through all pairs for those that the residuals of a fit still correlate,
// and at fitting those. The first fit has no pairs, so the first screen is of the correlations.
#include "inference/estimators/screened/chance.hpp"
#include "inference/estimators/screened/round.hpp"
#include "inference/estimators/screened/screen_store.hpp"
#include "inference/estimators/screened/screened_costs.hpp"
#include "inference/tuning/estimators.hpp"
#include "noise2net/text/fields.hpp"

namespace noise2net::inference {
namespace {

using Places = std::vector<PairList::Place>;

struct NextList {
  Places pairs;              ///< the pairs that the next round fits
  std::int64_t lacking = 0;  ///< how many nodes, on all ranks, lack much weight in the fit
};

NextList next_list_after(const PairList& list, const Round& round, const Answer& answer) {
  const LinkModel& model = answer.model;
  const ChanceLevel chance(answer.estimate);
  NextList next;
  for (std::size_t at = 0; at < list.size(); ++at) {
    const PairList::Place place = list.places()[at];
    if (place.node < place.partner && round.unknowns[at] > 0) next.pairs.push_back(place);
  }
  for (const auto* pairs : {&round.screen.listed, &round.screen.newcomers}) {
    for (const graph::Link& pair : *pairs) {
      const double least =
          chance.explains(pair) ? tuning::kProbabilityToFitByChance : tuning::kProbabilityToFit;
      if (model.exceeds(pair, least)) next.pairs.push_back({pair.source, pair.target});
    }
  }
  std::vector<double> shares(list.ownership().nodes());
  for (const graph::Link& pair : round.screen.newcomers) {
    if (!model.exceeds(pair, 0.5)) continue;
    shares[pair.source] += pair.weight / answer.estimate.candidates->diagonal[pair.source];
  }
  const std::int64_t lacking =
      std::ranges::count_if(shares, [](double share) { return share > tuning::kLackingShare; });
  next.lacking = parallel::reduced(list.comm(), lacking, parallel::Reduction::kSum);
  return next;
}

/// The plain correlations include indirect ones, so their link probabilities are no guide.
Places worth_fitting(const Estimate& first) {
  const ChanceLevel chance(first);
  Places pairs;
  first.pairs().for_each([&](const graph::Link& pair) {
    if (!chance.explains(pair)) pairs.push_back({pair.source, pair.target});
  });
  return pairs;
}

PairList list_of(const Task& task, const Places& pairs) {
  return {task.correlation.comm(), task.correlation.kept->ownership(), pairs};
}

struct Screened {
  Answer answer;
  NextList next;
  bool sees_unequal_noise;
};

Screened screen_until_none_lacks_weight(const Task& task) {
  constexpr int kMostScreens = 10;
  const std::int64_t samples = task.correlation.samples;
  ScreenState state;
  if (task.screens != nullptr) state = task.screens->load(samples).value_or(ScreenState{});
  while (true) {
    const PairList list = list_of(task, std::exchange(state.pairs, {}));
    Round round = run_round(task, list, ++state.screens, Statistic::kInverse);
    Answer answer = answer_of(std::move(round.estimate), round.screen);
    if (state.screens == 1) {
      // A second screen follows even without pairs, since only that uses the mean over the nodes,
      // and so sees links that join all nodes alike.
      state.pairs = worth_fitting(answer.estimate);
    } else {
      NextList next = next_list_after(list, round, answer);
      if (next.lacking == 0 || state.screens >= kMostScreens) {
        return {std::move(answer), std::move(next), round.sees_unequal_noise};
      }
      state.pairs = std::move(next.pairs);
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

  const PairList list = list_of(task, std::exchange(screened.next.pairs, {}));
  if (list.count_pairs() == 0) return std::move(first);
  Round round = run_round(task, list, ++first.estimate.workings.iterations, Statistic::kSlope);
  Answer second = answer_of(std::move(round.estimate), round.screen);

  const bool is_better =
      round.sees_unequal_noise ||
      expects_fewer_errors(second.model, first.model, tuning::kClearlyMoreErrors);
  return std::move(is_better ? second : first);
}

Answer by_screens(const Task& task) {
  task.plan.costs().check_samples(static_cast<double>(task.correlation.samples));
  Screened screened = screen_until_none_lacks_weight(task);
  if (screened.next.lacking == 0) return sharpened(task, std::move(screened));
  Estimate& estimate = screened.answer.estimate;
  estimate.warnings.add(
      {NoteKind::kNumerics,
       "after {} screens, {} still asked for more partners, so the expected errors are only a "
       "lower bound; the network may be dense, or the data may not fit the model",
       estimate.workings.iterations, text::counted(screened.next.lacking, "node")});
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
          .matrices = 0,
          .bytes_per_node = 6000,             // the lists, and the moments of 30 partners
          .bytes_per_node_everywhere = 1200,  // a few vectors, and the links by each rule
          .costs = &costs};
}

}  // namespace noise2net::inference
