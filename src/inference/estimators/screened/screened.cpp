// Takes turns at looking through all pairs for those that the residuals of a fit still correlate,
// and at fitting those. The first fit has no pairs, so the first screen is of the correlations.
#include <cmath>

#include "inference/estimators/pairs/leaks.hpp"
#include "inference/estimators/registry.hpp"
#include "inference/estimators/screened/screen.hpp"
#include "inference/statistics.hpp"
#include "noise2net/parallel/memory.hpp"
#include "noise2net/text/fields.hpp"

namespace noise2net::inference {
namespace {

using Place = PairList::Place;

constexpr int kMostScreens = 10;

/// One fit, and the screen of its residuals.
struct Round {
  std::vector<double> unknowns;
  Estimate estimate;  ///< without candidates as yet
  Screen screen;
};

/// A hub has more links, and its residual is larger in proportion. A node that has many partners
/// already may double their number.
std::vector<int> wishes_of(const ListedFit& fit, std::span<const double> precisions) {
  constexpr double kUsualWish = 20;
  const double usual = mean_of(precisions);
  std::vector<int> wishes(precisions.size());
  for (std::size_t slot = 0; const int node : fit.list.ownership().owned) {
    const auto partners = std::ranges::count_if(fit.list.of_node(fit.unknowns, slot++),
                                                [](double u) { return u > 0; });
    wishes[node] = static_cast<int>(std::max(
        {kUsualWish, kUsualWish * precisions[node] / usual, static_cast<double>(partners)}));
  }
  parallel::reduce(fit.list.comm(), wishes, parallel::Reduction::kSum);
  return wishes;
}

ListedFit fitted(const Task& task, const PairList& list, Workings& workings,
                 const PartDone& progress) {
  constexpr double kTolerance = 1e-4;  // the screen squares what error is left
  const LocalMoments moments(task.correlation, list, progress);
  const double nodes = task.correlation.nodes();
  // Leaks also stand in for links that are not listed yet, which would distort the others.
  const Terms terms{std::vector(task.correlation.nodes(), 1.0), Terms::Leaks::kPositive,
                    1 - 1 / nodes};
  Descent descent{std::vector<double>(list.size())};
  descend(list, moments, terms, kTolerance, descent);
  workings.residual = descent.residual;

  ListedFit fit{list, std::move(descent.unknowns), {}};
  const std::vector<double> overlaps = moments.overlaps(fit.unknowns);
  for (std::size_t slot = 0; slot < list.ownership().owned.size(); ++slot) {
    const auto u = list.of_node(fit.unknowns, slot);
    const auto with = list.of_node(overlaps, slot);
    fit.square_residuals.push_back(
        sum_over(u.size(), [&](std::size_t i) { return u[i] * with[i]; }));
  }
  return fit;
}

Round fit_and_screen(const Task& task, const PairList& list, int number) {
  const Correlation& correlation = task.correlation;
  const auto progress_of = [&](std::string_view what) -> PartDone {
    return [&task, name = fmt::format("screen {}: {}", number, what)](double fraction) {
      task.progress(name, fraction);
    };
  };
  Workings workings{.iterations = number};
  ListedFit fit = fitted(task, list, workings, progress_of("fitting"));
  const Residuals residuals = residuals_of(correlation, fit, progress_of("residuals"));
  if (!std::ranges::all_of(residuals.scales, [](double s) { return s > 0 && std::isfinite(s); })) {
    throw failure("a node does not fluctuate against the others; the method needs more noise");
  }

  const std::vector<double>& precisions = residuals.variances;
  const CommonMode mode =
      mode_to_fit(correlation, correlation.variances, task.circumstances.inverse);
  const bool hardly_leaks = task.circumstances.inverse == Inverse::kFromData &&
                            are_negligible(list.by_node(fit.unknowns), precisions);
  workings.common_mode = mode == CommonMode::kHeld && hardly_leaks ? CommonMode::kFree : mode;
  // Independent noise on top of the nodes looks like leaks, which here leave no baseline.
  task.mark_baseline(workings);
  const bool is_free = mode == CommonMode::kFree && !std::exchange(workings.has_baseline, false);

  Estimate estimate{linalg::Matrix(correlation.matrix.grid(), 0),
                    scatter_from_diagonal(correlation, precisions), workings};
  estimate.candidates = {.diagonal = precisions};
  const CellLayout cells(list.comm(), estimate.scatter);
  Screen screen = screen_pairs(
      fit, residuals,
      {estimate.scatter, wishes_of(fit, precisions), number > 1 ? &cells : nullptr, is_free},
      progress_of("all pairs"));
  return {std::move(fit.unknowns), std::move(estimate), std::move(screen)};
}

/// Makes candidates of the listed pairs and the newcomers, and tallies of all others.
Answer answer_of(const PairList& list, Estimate estimate, const Screen& screen) {
  std::vector<graph::Link> pairs = screen.listed;
  for (const std::vector<graph::Link>& newcomers : screen.newcomers) {
    pairs.insert(pairs.end(), newcomers.begin(), newcomers.end());
  }
  Candidates& candidates = *estimate.candidates;
  share_out(list.comm(), std::move(pairs), candidates);

  const CellLayout cells(list.comm(), estimate.scatter);
  std::vector<std::int64_t> counts = screen.counts;
  estimate.pairs().for_each([&](const graph::Link& pair) {
    --counts[cells.cell_of(pair.weight, estimate.scatter.of(pair.source, pair.target))];
  });
  parallel::reduce(list.comm(), counts, parallel::Reduction::kSum);
  for (std::size_t cell = 0; cell < counts.size(); ++cell) {
    if (counts[cell] > 0) candidates.others.push_back(cells.tally_of(cell, counts[cell]));
  }
  return with_link_model(std::move(estimate));
}

struct Wishes {
  std::vector<Place> pairs;  ///< for the next list
  std::int64_t asking = 0;   ///< nodes, of all ranks, that lack a partner that they clearly need
};

/// A link that the fit lacks is still seen, and misleads only beside another. So one that is
/// merely likely is not worth a further screen.
Wishes wishes_after(const PairList& list, std::span<const double> unknowns, const Screen& screen,
                    const Answer& answer) {
  constexpr double kLongShot = 0.01;
  constexpr double kNearlyOneLink = 0.95;
  Wishes wishes;
  for (std::size_t at = 0; at < list.size(); ++at) {
    const Place place = list.places()[at];
    if (place.node < place.partner && unknowns[at] > 0) wishes.pairs.push_back(place);
  }
  const auto chance_of = [&](const graph::Link& pair) {
    const double chance =
        answer.model.exceeds(pair, kLongShot) ? answer.model.probability(pair) : 0;
    if (chance > 0) wishes.pairs.push_back({pair.source, pair.target});
    return chance;
  };
  for (const graph::Link& pair : screen.listed) chance_of(pair);
  for (const std::vector<graph::Link>& newcomers : screen.newcomers) {
    double lacking = 0;
    for (const graph::Link& pair : newcomers) {
      const double chance = chance_of(pair);
      lacking += chance > 0.5 ? chance : 0;
    }
    wishes.asking += lacking > kNearlyOneLink ? 1 : 0;
  }
  wishes.asking = parallel::reduced(list.comm(), wishes.asking, parallel::Reduction::kSum);
  if (getenv("DBG") && list.comm().is_root())
    fmt::print(stderr, "screen {} asking {} list {} f1 {} err {}\n",
               answer.estimate.workings.iterations, wishes.asking, list.size(),
               answer.model.outlook().f1, answer.model.outlook().errors);
  return wishes;
}

void check_room(const PairList& list) {
  const double bytes =
      parallel::reduced(list.comm(), LocalMoments::bytes_for(list), parallel::Reduction::kMax);
  const double available = parallel::memory_per_rank(list.comm());
  if (bytes <= available) return;
  throw too_large(
      "some nodes have so many partners that `estimator screened` needs {} more for a rank, which "
      "has {}; it is for sparse networks, so use more hosts or `estimator auto`",
      text::in_bytes(bytes), text::in_bytes(available));
}

Answer by_screens(const Task& task) {
  const Correlation& correlation = task.correlation;
  if (!std::ranges::all_of(correlation.variances,
                           [](double v) { return v > 0 && std::isfinite(v); })) {
    throw failure("a node does not fluctuate against the others; the method needs more noise");
  }
  task.plan.check_samples(static_cast<double>(correlation.samples));
  Milestones* const milestones = task.plan.milestones;
  Milestone milestone;
  if (milestones != nullptr)
    milestone = milestones->last(correlation.samples).value_or(Milestone{});
  while (true) {
    const int number = ++milestone.screens;
    const PairList list(correlation.matrix.comm(), correlation.kept->ownership(),
                        std::exchange(milestone.pairs, {}));
    check_room(list);
    Round round = fit_and_screen(task, list, number);
    if (number == 1) {
      for (const std::vector<graph::Link>& newcomers : round.screen.newcomers) {
        for (const graph::Link& pair : newcomers)
          milestone.pairs.push_back({pair.source, pair.target});
      }
    } else {
      Answer answer = answer_of(list, std::move(round.estimate), round.screen);
      Wishes wishes = wishes_after(list, round.unknowns, round.screen, answer);
      if (wishes.asking == 0) return answer;
      if (number >= kMostScreens) {
        answer.estimate.warnings.push_back(fmt::format(
            "after {} screens, {} still asked for more partners, so the expected errors are only a "
            "lower bound; the network may be dense, or the data may not fit the model",
            number, text::counted(wishes.asking, "node")));
        return answer;
      }
      milestone.pairs = std::move(wishes.pairs);
    }
    if (milestones != nullptr) milestones->reach(correlation.samples, milestone);
  }
}

}  // namespace

Estimator screened_estimator() {
  return {.name = "screened",
          .estimate = by_screens,
          .summary =
              [](const Workings& workings) {
                return text::counted(workings.iterations, "screen") + " of all pairs";
              },
          .keeps_samples = true,
          .matrices = 0,
          .bytes_per_node = 6000};  // the lists, and the moments of 30 partners
}

}  // namespace noise2net::inference
