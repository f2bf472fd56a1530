// Takes turns at looking through all pairs for those that the residuals of a fit still correlate,
// and at fitting those. The first fit has no pairs, so the first screen is of the correlations.
#include "inference/estimators/screened/chance.hpp"
#include "inference/estimators/screened/round.hpp"
#include "noise2net/text/fields.hpp"

namespace noise2net::inference {
namespace {

using Places = std::vector<PairList::Place>;

struct Wishes {
  Places pairs;             ///< for the next list
  std::int64_t asking = 0;  ///< nodes, of all ranks, that lack much of their weight
};

/// A link that the fit lacks is still seen. It can hide or feign another only by the square of its
/// share in a node's residual, so a small share is not worth a further screen.
Wishes wishes_after(const PairList& list, const Round& round, const Answer& answer) {
  constexpr double kLongShot = 0.001;
  constexpr double kFairShot = 0.1;
  constexpr double kSmallShare = 0.15;
  const LinkModel& model = answer.model;
  const Chance chance(answer.estimate);
  Wishes wishes;
  for (std::size_t at = 0; at < list.size(); ++at) {
    const PairList::Place place = list.places()[at];
    if (place.node < place.partner && round.unknowns[at] > 0) wishes.pairs.push_back(place);
  }
  for (const auto* pairs : {&round.screen.listed, &round.screen.newcomers}) {
    for (const graph::Link& pair : *pairs) {
      if (!model.exceeds(pair, chance.explains(pair) ? kFairShot : kLongShot)) continue;
      wishes.pairs.push_back({pair.source, pair.target});
    }
  }
  std::vector<double> shares(list.ownership().nodes());
  for (const graph::Link& pair : round.screen.newcomers) {
    if (!model.exceeds(pair, 0.5)) continue;
    shares[pair.source] += pair.weight / answer.estimate.candidates->diagonal[pair.source];
  }
  const std::int64_t asking =
      std::ranges::count_if(shares, [](double share) { return share > kSmallShare; });
  wishes.asking = parallel::reduced(list.comm(), asking, parallel::Reduction::kSum);
  return wishes;
}

/// The plain correlations include indirect ones, so their link probabilities are no guide.
Places worth_fitting(const Estimate& first) {
  const Chance chance(first);
  Places pairs;
  first.pairs().for_each([&](const graph::Link& pair) {
    if (!chance.explains(pair)) pairs.push_back({pair.source, pair.target});
  });
  return pairs;
}

PairList list_of(const Task& task, const Places& pairs) {
  return {task.correlation.matrix.comm(), task.correlation.kept->ownership(), pairs};
}

struct Screened {
  Answer answer;
  Wishes wishes;
  bool sees_unequal_noise;
};

Screened screen_until_none_asks(const Task& task) {
  constexpr int kMostScreens = 10;
  const std::int64_t samples = task.correlation.samples;
  Milestones* const milestones = task.plan.milestones;
  Milestone milestone;
  if (milestones != nullptr) milestone = milestones->last(samples).value_or(Milestone{});
  while (true) {
    const PairList list = list_of(task, std::exchange(milestone.pairs, {}));
    Round round = run_round(task, list, ++milestone.screens, Statistic::kInverse);
    Answer answer = answer_of(std::move(round.estimate), round.screen);
    if (milestone.screens == 1) {
      // Even if these are none: only a later screen has the mean, and sees links that join all
      // alike.
      milestone.pairs = worth_fitting(answer.estimate);
    } else {
      Wishes wishes = wishes_after(list, round, answer);
      if (wishes.asking == 0 || milestone.screens >= kMostScreens) {
        return {std::move(answer), std::move(wishes), round.sees_unequal_noise};
      }
      milestone.pairs = std::move(wishes.pairs);
    }
    if (milestones != nullptr) milestones->reach(samples, milestone);
  }
}

/// The sign constraint makes the fit more accurate than an inverse where the peaks overlap, and
/// unequal noise does not bias it.
Answer sharpened(const Task& task, Screened screened) {
  constexpr double kClearlyWorse = 1.25;
  Answer& first = screened.answer;
  const LinkModel::Outlook outlook = first.model.outlook();
  if (!first.model.sees_links()) return std::move(first);
  if (outlook.errors < kCleanErrors && !screened.sees_unequal_noise) return std::move(first);

  const PairList list = list_of(task, std::exchange(screened.wishes.pairs, {}));
  if (list.count_pairs() == 0) return std::move(first);
  Round round = run_round(task, list, ++first.estimate.workings.iterations, Statistic::kSlope);
  Answer second = answer_of(std::move(round.estimate), round.screen);
  // Not by the expected F1, which rises if a model takes the flank of the null peak for links.
  const bool is_better =
      round.sees_unequal_noise || second.model.outlook().errors < kClearlyWorse * outlook.errors;
  return std::move(is_better ? second : first);
}

Answer by_screens(const Task& task) {
  task.plan.check_samples(static_cast<double>(task.correlation.samples));
  Screened screened = screen_until_none_asks(task);
  if (screened.wishes.asking == 0) return sharpened(task, std::move(screened));
  Estimate& estimate = screened.answer.estimate;
  estimate.warnings.add({NoteKind::kNumerics,
                         "after {} screens, {} still asked for more partners, so the expected "
                         "errors are only a lower "
                         "bound; the network may be dense, or the data may not fit the model",
                         estimate.workings.iterations,
                         text::counted(screened.wishes.asking, "node")});
  return std::move(screened.answer);
}

}  // namespace

Estimator screened_estimator() {
  return {.name = "screened",
          .estimate = by_screens,
          .summary =
              [](const EstimateInfo& workings) {
                return text::counted(workings.iterations, "screen") + " of all pairs";
              },
          .options = {"equal-noise"},
          .keeps_samples = true,
          .matrices = 0,
          .bytes_per_node = 6000};  // the lists, and the moments of 30 partners
}

}  // namespace noise2net::inference
