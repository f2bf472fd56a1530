#include "inference/links/mixture_fit.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "inference/links/mixture_ascent.hpp"
#include "inference/tuning/links.hpp"

namespace noise2net::inference {
namespace {

using Parameters = Mixture::Parameters;
using ascent::evaluate;
using ascent::maximise;
using ascent::ParameterPrior;
using ascent::Trial;

/// A first estimate of the links' typical weight and their number.
struct Guess {
  double weight;
  double links;
};

double pairs_in(std::span<const Cell> cells) {
  double pairs = 0;
  for (const Cell& cell : cells) pairs += cell.count;
  return pairs;
}

/// Returns the largest weight that more than `rank` pairs reach, or 0 if there are not so many.
double weight_of_rank(std::span<const Cell> cells, double rank) {
  std::vector<Cell> sorted(cells.begin(), cells.end());
  std::ranges::sort(sorted, std::greater{}, &Cell::weight);
  for (const Cell& cell : sorted) {
    rank -= cell.count;
    if (rank < 0) return cell.weight;
  }
  return 0;
}

/// Unlinked pairs scatter to both sides of zero, so odd moments see the links alone.
Guess guess_by_moments(std::span<const Cell> cells) {
  double first_moment = 0;
  double signed_second_moment = 0;
  for (const Cell& cell : cells) {
    first_moment += cell.count * cell.weight;
    signed_second_moment += cell.count * cell.weight * std::abs(cell.weight);
  }
  const double weight = std::max(first_moment > 0 ? signed_second_moment / first_moment : 0,
                                 tuning::kFaintestGuessedWeight);
  return {weight, first_moment / weight};
}

/// Counts the pairs with clearly positive weights, less those with clearly negative ones. Unlike
/// the moments, this is not swayed by a few very strong links.
Guess guess_by_count(std::span<const Cell> cells) {
  std::vector<Cell> far;
  double links = 0;
  for (const Cell& cell : cells) {
    if (std::abs(cell.weight) <= tuning::kClearLinkWeight * cell.scatter) continue;
    if (cell.weight > 0) far.push_back(cell);
    links += std::copysign(cell.count, cell.weight);
  }
  return links > 0 ? Guess{weight_of_rank(far, links / 2), links} : Guess{1, 0};
}

ParameterPrior prior_for(Guess guess, double pairs) {
  const double weight = guess.weight;
  const double links = std::clamp(guess.links, 0.5, pairs - 0.5);
  ParameterPrior prior{};
  const auto set = [&](Mixture::Parameter parameter, tuning::LogNormal of, double factor = 1) {
    prior.mean[parameter] = std::log(of.median * factor);
    prior.deviation[parameter] = of.deviation;
  };
  tuning::LogNormal floor = tuning::kNullFloorPrior;
  floor.median = std::max(floor.median, tuning::kNullFloorPerWeight * weight);
  set(Mixture::kLogNullScale, tuning::kNullScalePrior);
  set(Mixture::kLogNullFloor, floor);
  set(Mixture::kLogTailFreedom, tuning::kTailFreedomPrior);
  set(Mixture::kLogLinkWeight, tuning::kLinkWeightPrior, weight);
  set(Mixture::kLogLinkSpread, tuning::kLinkSpreadPrior);
  set(Mixture::kLinkLogOdds, tuning::kLinkOddsPrior, links / (pairs - links));
  set(Mixture::kStrayLogOdds, tuning::kStrayOddsPrior);
  prior.deviation[Mixture::kOddsSlope] = tuning::kOddsSlopeDeviation;
  prior.deviation[Mixture::kNullOffset] = std::min(
      tuning::kMostNullOffsetDeviation, tuning::kNullOffsetPerSquareWeight * weight * weight);
  return prior;
}

/// The best fits from one guess, with a peak of links and without.
struct Alternatives {
  Alternatives(std::span<const Cell> cells, const ParameterPrior& prior)
      : with_links(maximise(cells, prior, {prior.mean, true})),
        without(maximise(cells, prior, {prior.mean, false})) {}

  double gain() const { return with_links.log_posterior - without.log_posterior; }
  bool has_clear_links() const {
    const double log_weight = with_links.mixture.parameters()[Mixture::kLogLinkWeight];
    return gain() > tuning::kLinkPeakLeastGain && log_weight >= std::log(tuning::kNullFlankWeight);
  }

  Trial with_links;
  Trial without;
};

/// Multiplies the number of repulsive links and their size, and keeps the attractive links.
Mixture with_more_repulsion(const Mixture& from, double number, double size) {
  const double share = from.repulsive_share();
  const double links = 1 - share + number * share;
  Parameters parameters = from.parameters();
  parameters[Mixture::kLinkLogOdds] += std::log(links);
  return {parameters, true, number * share / links, from.repulsive_size() * size};
}

/// Alternates a compass search for the repulsive peak, in ever finer steps, with the usual ascent.
Trial fit_repulsive_peak(std::span<const Cell> cells, const ParameterPrior& prior,
                         const Mixture& start) {
  constexpr int kMostMoves = 8;
  Trial fit = evaluate(cells, prior, start);
  for (const double step : {1.6, 1.3, 1.1, 1.03, 1.01}) {
    for (const auto& [number, size] :
         {std::array{1.0, step}, {1, 1 / step}, {step, 1}, {1 / step, 1}}) {
      for (int move = 0; move < kMostMoves; ++move) {
        Trial trial = evaluate(cells, prior, with_more_repulsion(fit.mixture, number, size));
        if (!(trial.log_posterior > fit.log_posterior)) break;
        fit = std::move(trial);
      }
    }
    fit = maximise(cells, prior, fit.mixture);
  }
  return fit;
}

/// Returns where the links begin among merged peaks, given the `mean` and `deviation` of all
/// weights, and the `least_link` that the usual fit makes plausible.
double edge_of_links(std::span<const Cell> cells, double mean, double deviation,
                     double least_link) {
  constexpr double kLeastEdge = 0.5;  // the peak of links must lie a standard error from zero
  const double nodes = std::sqrt(2 * pairs_in(cells));
  const double size =
      std::clamp(std::max(nodes / tuning::kMergedFewNodes, deviation - 0.5), 0.5, 1.0);
  const double lowest = mean + tuning::kMergedLowestEdge * size * deviation;
  const double highest = mean + tuning::kMergedHighestEdge * size * size * deviation;
  return std::clamp(std::max(lowest, std::min(least_link, highest)), kLeastEdge,
                    std::max(weight_of_rank(cells, nodes), tuning::kMergedClearWeight));
}

}  // namespace

Mixture fit_mixture(std::span<const Cell> cells) {
  return fit_scaled_up_mixture(cells, 1);
}

Mixture fit_scaled_up_mixture(std::span<const Cell> cells, double scaled_up) {
  const double pairs = pairs_in(cells);
  const auto are_few = [&](Guess guess) { return guess.links < std::sqrt(pairs); };
  const Guess moments = guess_by_moments(cells);
  const Guess counted = guess_by_count(cells);
  // Too few links to touch every node, beside many more that stand out, are just the strong ones.
  const double many_more = tuning::kCountedOverMomentLinks * std::max(moments.links, 1.0);
  const bool trusts_count = are_few(moments) && counted.links > many_more;
  const Alternatives usual(cells, prior_for(trusts_count ? counted : moments, pairs));
  if (usual.has_clear_links()) return usual.with_links.mixture;

  // Faint links rest on the counts, and scaling those up also multiplies what they gain by chance.
  const double margin = tuning::kLinkPeakLeastGain * (scaled_up - 1);
  const bool sees_faint = usual.gain() > tuning::kLinkPeakLeastGain + margin;
  if (!trusts_count && counted.links > 0 && are_few(counted)) {
    // Among millions of pairs, noise drowns a few clear links in the moments.
    const Alternatives sparse(cells, prior_for(counted, pairs));
    const bool is_better =
        !sees_faint || sparse.with_links.log_posterior + margin > usual.with_links.log_posterior;
    if (sparse.has_clear_links() && is_better) return sparse.with_links.mixture;
  }
  return (sees_faint ? usual.with_links : usual.without).mixture;
}

std::optional<WeakGroup> fit_weak_group(std::span<const Cell> cells, const Mixture& usual) {
  if (!usual.has_links()) return std::nullopt;
  const double weight = std::exp(usual.parameters()[Mixture::kLogLinkWeight]);
  double limit = 1;
  for (const Cell& cell : cells) {
    if (cell.weight > tuning::kShareOfUsualLink * weight) limit = std::min(limit, cell.scatter);
  }
  std::vector<Cell> quiet;
  std::ranges::copy_if(cells, std::back_inserter(quiet),
                       [&](const Cell& cell) { return cell.scatter < limit; });
  if (quiet.empty()) return std::nullopt;
  WeakGroup group{.unit = 0};
  double gain = 0;
  for (const Cell& cell : quiet) {
    const auto [unlinked, linked] = usual.densities(cell.weight, cell.scatter);
    gain -= cell.count * std::log(unlinked + linked);
    group.unit += cell.count * cell.scatter;
    group.most_scatter = std::max(group.most_scatter, std::midpoint(cell.scatter, limit));
  }
  group.unit /= pairs_in(quiet);
  for (Cell& cell : quiet) cell = {cell.weight / group.unit, cell.scatter / group.unit, cell.count};
  group.mixture = fit_mixture(quiet);
  for (const Cell& cell : quiet) {
    const auto [unlinked, linked] = group.mixture.densities(cell.weight, cell.scatter);
    gain += cell.count * std::log((unlinked + linked) / group.unit);
  }
  if (!group.mixture.has_links() || gain < tuning::kWeakGroupLeastGain) return std::nullopt;
  return group;
}

// It fits the magnitudes, as if repulsive links were as strong as the others.
Mixture fit_two_sided_mixture(std::span<const Cell> cells) {
  std::vector<Cell> folded(cells.begin(), cells.end());
  double far = 1;
  double repulsive = 0;
  for (Cell& cell : folded) {
    if (std::abs(cell.weight) < tuning::kClearRepulsionWeight * cell.scatter) continue;
    far += cell.count;
    repulsive += cell.weight < 0 ? cell.count : 0;
    cell.weight = std::abs(cell.weight);
  }
  const Mixture mixture = fit_mixture(folded);
  return {mixture.parameters(), mixture.has_links(), repulsive / far};
}

Mixture fit_signed_mixture(std::span<const Cell> cells) {
  const Mixture mirrored = fit_two_sided_mixture(cells);
  if (!mirrored.has_links()) return mirrored;
  const double pairs = pairs_in(cells);
  const Parameters& found = mirrored.parameters();
  const ParameterPrior prior = prior_for({std::exp(found[Mixture::kLogLinkWeight]),
                                          pairs / (1 + std::exp(-found[Mixture::kLinkLogOdds]))},
                                         pairs);
  Trial best = evaluate(cells, prior, mirrored);
  const double least_posterior = best.log_posterior + tuning::kLinkPeakLeastGain;
  // There are local optima, so the search starts from the links that stand out, as weak and as
  // strong ones, and from many weak links that do not.
  const double counted = std::clamp(mirrored.repulsive_share(), 1 / pairs, 1 - 1 / pairs);
  const double strong = tuning::kFirstRepulsiveSize;
  for (const auto& [share, size] : {std::array{counted, 1 / strong},
                                    {counted, strong},
                                    {tuning::kFirstRepulsiveShare, 1 / strong}}) {
    Trial fit = fit_repulsive_peak(cells, prior, {prior.mean, true, share, size});
    if (fit.log_posterior > best.log_posterior) best = std::move(fit);
  }
  const bool differs = std::abs(std::log(best.mixture.repulsive_size())) > tuning::kMirrorTolerance;
  return differs && best.log_posterior > least_posterior ? best.mixture : mirrored;
}

// Most scores are smaller than their standard errors allow for, and only the tail of the null peak
// matters. So its shape is fixed, and a few widths are tried.
// The fit sees each score on both sides of zero, or the echoes of links, which share their sign,
// would pass for faint links.
Mixture fit_mixture_of_scores(std::span<const Cell> cells) {
  std::vector<Cell> sizes;
  std::vector<Cell> mirrored;
  for (const auto& [weight, scatter, count] : cells) {
    sizes.push_back({std::abs(weight), scatter, count});
    for (const double side : {-1, 1}) mirrored.push_back({side * weight, scatter, count / 2});
  }
  Guess clear = guess_by_count(sizes);
  clear.weight = std::max(clear.weight, tuning::kNullFlankWeight);
  ParameterPrior prior = prior_for(clear, pairs_in(cells));
  const auto set = [&](Mixture::Parameter parameter, double mean, double deviation = 1e-6) {
    prior.mean[parameter] = mean;
    prior.deviation[parameter] = deviation;
  };
  const auto stay_near_clear = [&](Mixture::Parameter parameter, double deviation) {
    set(parameter, prior.mean[parameter], std::hypot(deviation, 2 / (1 + clear.links)));
  };
  stay_near_clear(Mixture::kLogLinkWeight, tuning::kScoreOfLinksDeviation);
  stay_near_clear(Mixture::kLinkLogOdds, tuning::kOddsOfScoresDeviation);
  set(Mixture::kLogLinkSpread, std::log(tuning::kSpreadOfScores));
  set(Mixture::kStrayLogOdds, std::log(tuning::kStrayOddsOfScores));
  set(Mixture::kLogTailFreedom, std::log(tuning::kTailFreedomOfScores));
  set(Mixture::kLogNullFloor, std::log(0.01));
  set(Mixture::kNullOffset, 0);
  set(Mixture::kOddsSlope, 0);

  std::optional<Trial> best;
  for (const double width : tuning::kWidthsOfScores) {
    set(Mixture::kLogNullScale, std::log(width));
    for (const bool has_links : {false, true}) {
      Trial fit = maximise(mirrored, prior, {prior.mean, has_links, 0.5});
      fit.log_posterior -= has_links ? tuning::kLinkPeakLeastGain : 0;
      if (!best || fit.log_posterior > best->log_posterior) best = std::move(fit);
    }
  }
  const double repulsive = (clear.links - guess_by_count(cells).links) / 2;
  return {best->mixture.parameters(), best->mixture.has_links(),
          (repulsive + 0.5) / (clear.links + 1)};
}

Mixture mixture_for_merged_peaks(std::span<const Cell> cells) {
  return mixture_for_merged_peaks(cells, /*has_plain_edge=*/false);
}

// Two Gaussians of one width make the probability a logistic function of the weight.
Mixture mixture_for_merged_peaks(std::span<const Cell> cells, bool has_plain_edge) {
  const Mixture fitted = fit_mixture(cells);
  const double pairs = pairs_in(cells);
  double mean = 0;
  double square = 0;
  double least_link = HUGE_VAL;
  for (const Cell& cell : cells) {
    mean += cell.count * cell.weight / pairs;
    square += cell.count * cell.weight * cell.weight / pairs;
    const bool is_link = fitted.link_probability(cell.weight, 1) > tuning::kMergedLeastProbability;
    if (is_link && cell.weight > 0) least_link = std::min(least_link, cell.weight);
  }
  const double deviation = std::sqrt(std::max(square - mean * mean, 0.0));
  const double spread = std::max(deviation, 1.0);
  if (least_link == HUGE_VAL) least_link = 0;
  const double edge = has_plain_edge
                          ? std::max({mean + spread, tuning::kPlainLeastEdge, least_link})
                          : edge_of_links(cells, mean, deviation, least_link);
  const double weight = 2 * edge;
  Parameters parameters{};  // with a negligible floor, spread and tails, which leaves two Gaussians
  parameters[Mixture::kLogNullScale] = std::log(weight * spread / tuning::kMergedLogOddsSlope) / 2;
  parameters[Mixture::kLogNullFloor] = parameters[Mixture::kLogLinkSpread] = std::log(0.01);
  parameters[Mixture::kLogTailFreedom] = std::log(1e4);
  parameters[Mixture::kLogLinkWeight] = std::log(weight);
  parameters[Mixture::kStrayLogOdds] = std::log(1e-3);
  const auto [unlinked, linked] = Mixture(parameters, true).densities(edge, 1);
  parameters[Mixture::kLinkLogOdds] = std::log(tuning::kMergedOddsAtEdge * unlinked / linked);
  return {parameters, true};
}

}  // namespace noise2net::inference
