#include "noise2net/inference/fit.hpp"

#include <algorithm>
#include <cmath>

#include "inference/estimators/fit/distributed_fit.hpp"
#include "inference/statistics.hpp"
#include "noise2net/linalg/selection.hpp"
#include "noise2net/parallel/collectives.hpp"
#include "parallel/interruption.hpp"

// Few pairs end up with a weight, so the fit works on a list of them, where a step costs far less
// than N^2. Between rounds it looks at all pairs, and lists those that would help most.
namespace noise2net::inference {
namespace {

/// Returns this rank's share of the `count` pairs with the lowest `slopes`, if not above zero.
std::vector<PairList::Place> steepest_pairs(const linalg::Matrix& slopes, std::int64_t count) {
  double most = 0;
  if (count < pairs_among(slopes.size(), false)) {
    most = std::min(
        most, linalg::kth_smallest(slopes.comm(), linalg::below_diagonal(slopes), count).value);
  }
  std::vector<PairList::Place> pairs;
  slopes.for_each_below_diagonal([&](int row, int column, double slope) {
    if (slope <= most) pairs.push_back({column, row});
  });
  return pairs;
}

/// The state of a fit from one list of pairs to the next.
struct FitState {
  const Correlation& correlation;
  Terms terms;
  PairList list;
  linalg::Matrix slopes = correlation.matrix.clone();  ///< ranks all pairs for the next list
  Descent descent{std::vector<double>(list.size())};
  std::vector<double> diagonal{}, local_variances{};  ///< [N], once the fit has converged
  const Prior* limits = nullptr;  ///< if it is set, forbidden pairs get no weight

  bool is_held() const { return terms.leaks != Terms::Leaks::kNone; }
  std::vector<linalg::Entry> laplacian() const { return laplacian_of(list, descent.unknowns); }
  std::vector<double> leaks() const {
    return is_held() ? list.by_node(descent.unknowns) : std::vector<double>{};
  }
  void find_slopes() {
    find_all_slopes(correlation, laplacian(), leaks(), terms, slopes);
    if (limits == nullptr) return;
    slopes.for_each([&](int i, int j, double& slope) {
      if (!limits->allows({i, j}, false)) slope = 1;  // a pair that slopes upwards is never listed
    });
  }

  /// Drops the pairs for which `is_dropped(place)` holds.
  void drop(const auto& is_dropped) {
    for (std::size_t at = 0; at < list.size(); ++at) {
      if (list.places()[at].is_pair() && is_dropped(at)) descent.unknowns[at] = 0;
    }
    relist({});
  }

  /// Returns this rank's places with a positive weight or leak, with each pair only once.
  std::vector<PairList::Place> positive_places() const {
    std::vector<PairList::Place> places;
    for (std::size_t at = 0; const PairList::Place place : list.places()) {
      if (descent.unknowns[at++] > 0 && place.node <= place.partner) places.push_back(place);
    }
    return places;
  }

  /// Drops the pairs without a weight, and adds these.
  void relist(std::vector<PairList::Place> pairs) {
    std::ranges::copy(positive_places(), std::back_inserter(pairs));
    PairList next(list.comm(), list.ownership(), pairs);
    descent.unknowns = next.carried_over(list, descent.unknowns);
    list = std::move(next);
  }
};

/// Descends and renews the list in turns. Returns false if too many weights are positive.
bool converge(FitState& fit, const FitChoices& choices,
              const std::function<void(double)>& progress) {
  constexpr std::int64_t kNewPairsPerNode = 16;  // affects only the speed
  const linalg::Matrix& slopes = fit.slopes;
  const parallel::Communicator& comm = slopes.comm();
  Descent& descent = fit.descent;
  double steepest = 1;
  while (std::max(steepest, descent.residual) > choices.tolerance &&
         descent.steps < Descent::kMostSteps) {
    parallel::Interruption::allow(comm);
    progress(std::max(0.0, std::log(steepest) / std::log(choices.tolerance)));
    const auto count = std::max(kNewPairsPerNode * slopes.size(), fit.list.count_pairs() / 2);
    fit.relist(steepest_pairs(slopes, count));
    // Precision is wasted while the list may still change.
    descend(fit.list, MatrixMoments(fit.correlation, fit.list, fit.is_held()), fit.terms,
            std::max(choices.tolerance / 2, std::min(steepest / 30, steepest * steepest)), descent);
    const double weights = parallel::reduced(
        comm, static_cast<double>(fit.positive_places().size()), parallel::Reduction::kSum);
    if (weights > choices.most_weights) return false;
    fit.find_slopes();
    steepest = 0;
    slopes.for_each_below_diagonal([&](int, int, double s) { steepest = std::max(steepest, -s); });
    steepest = parallel::reduced(comm, steepest, parallel::Reduction::kMax);
    ++descent.steps;
  }
  descent.residual = std::max(steepest, descent.residual);
  fit.diagonal = fit.list.summed_by_node([&](std::size_t at) { return descent.unknowns[at]; });
  fit.local_variances = local_variances(fit.correlation.matrix, fit.diagonal, fit.terms.noises);
  return true;
}

/// Returns how many standard errors the links gain on average if they are fitted alone. All other
/// pairs can only err upwards, and so take weight from them. The result is empty unless the links
/// stand clear of those, as they would also gain the weight of any that were left out. It spoils
/// the state.
std::optional<double> shortfall_of_links(FitState& fit, const StandardErrors& scatter) {
  constexpr double kTolerance = 1e-5;
  const auto score = [&](std::size_t at) {
    const PairList::Place place = fit.list.places()[at];
    return place.is_pair() ? fit.descent.unknowns[at] / scatter.of(place.node, place.partner) : 0;
  };
  const auto total = [&](const auto& term) {
    return parallel::reduced(fit.list.comm(), sum_over(fit.list.size(), term),
                             parallel::Reduction::kSum);
  };
  const double least = tuning::score_of_fitted_link(fit.correlation.nodes());
  fit.drop([&](std::size_t at) { return score(at) < least; });
  const auto places = static_cast<double>(2 * fit.list.count_pairs());
  const double doubtful = total([&](std::size_t at) {
    return score(at) > 0 && score(at) < least + tuning::kMarginOfFittedLink ? 1 : 0;
  });
  if (doubtful >= tuning::kShareOfDoubtfulLinks * places) return std::nullopt;
  const double before = total(score);
  descend(fit.list, MatrixMoments(fit.correlation, fit.list, fit.is_held()), fit.terms, kTolerance,
          fit.descent);
  return (total(score) - before) / places;
}

/// Fits the allowed pairs alone, and shifts their `evidence` towards that total. Pairs are mostly
/// allowed for being near each other, and those look a little linked in any short record.
bool limit_to_allowed_pairs(FitState& fit, const FitChoices& choices, const StandardErrors& scatter,
                            linalg::Matrix& evidence, const std::function<void(double)>& progress) {
  const Prior& prior = *(fit.limits = choices.prior.get());
  fit.drop([&](std::size_t at) {
    return !prior.allows({fit.list.places()[at].node, fit.list.places()[at].partner}, false);
  });
  fit.find_slopes();
  if (!converge(fit, choices, progress)) return false;
  if (choices.penalty > 0) return true;
  std::array<double, 2> sums{};
  auto& [surplus, count] = sums;
  for (std::size_t at = 0; const PairList::Place place : fit.list.places()) {
    const double weight = fit.descent.unknowns[at++];
    if (place.node < place.partner) surplus -= weight / scatter.of(place.node, place.partner);
  }
  for (const auto& [i, j, weight] : links_as(*prior.allowed(), false)) {
    if (!evidence.holds(i, j)) continue;
    surplus -= evidence.at(i, j) / scatter.of(i, j);
    ++count;
  }
  parallel::reduce(evidence.comm(), sums, parallel::Reduction::kSum);
  const double shift = tuning::kShareOfAllowedSurplus * surplus / std::max(count, 1.0);
  evidence.for_each([&](int i, int j, double& entry) {
    if (prior.allows({i, j}, false)) entry += shift * scatter.of(i, j);
  });
  return true;
}

}  // namespace

std::optional<DistributedFit> distributed_fit(const Correlation& correlation,
                                              const FitChoices& choices,
                                              const std::function<void(double)>& progress) {
  const parallel::Communicator& comm = correlation.matrix.comm();
  const std::vector<double> variances = linalg::diagonal(correlation.matrix);
  check_fluctuation(variances);
  CommonMode mode = mode_to_fit(correlation, variances, choices.inverse);
  std::vector<double> noises = choices.noises;
  Terms terms{.noises = noises, .penalty = choices.penalty, .prior = choices.prior.get()};
  terms.noises.resize(variances.size(), 1);
  if (mode == CommonMode::kHeld) {
    terms.leaks = choices.signed_leaks ? Terms::Leaks::kSigned : Terms::Leaks::kPositive;
  }
  const auto ownership = parallel::consecutive_ownership(comm, correlation.matrix.size());
  FitState fit{correlation, std::move(terms), PairList(comm, ownership, {})};
  // In an empty network all slopes are equal, so the first list is of the most correlated pairs.
  fit.slopes.for_each([&](int i, int j, double& value) {
    value = -2 - value / std::sqrt(variances[i]) / std::sqrt(variances[j]);
  });
  if (!converge(fit, choices, progress)) return std::nullopt;

  const bool learns_noise = !choices.equal_noise && noises.empty();
  if (learns_noise) noises = unequal_noises(correlation, fit.local_variances);
  parallel::broadcast(comm, noises);  // hosts may round exp and log differently
  if (noises != choices.noises) {
    fit.terms.noises = noises;
    fit.find_slopes();
    if (!converge(fit, choices, progress)) return std::nullopt;
  }

  const std::vector<double> leaks = fit.leaks();
  const bool has_limits = choices.prior && choices.prior->allowed();
  linalg::Matrix unconstrained = has_limits ? fit.slopes.clone() : std::move(fit.slopes);
  if (fit.is_held()) mode = mode_after_fit(choices.inverse, leaks, fit.diagonal);
  unconstrain(correlation, fit.laplacian(), fit.diagonal, leaks, fit.local_variances,
              unconstrained);
  StandardErrors scatter = scatter_of(correlation, unconstrained);
  scatter.noises = std::move(noises);
  // The evidence for a link is sharper if all pairs may take up sampling noise, and only then can
  // it contradict the prior. So the prior comes in after that.
  if (has_limits && !limit_to_allowed_pairs(fit, choices, scatter, unconstrained, progress)) {
    return std::nullopt;
  }
  std::vector<linalg::Entry> laplacian = fit.laplacian();
  const EstimateInfo workings{.estimator = "fit",
                              .residual = fit.descent.residual,
                              .common_mode = mode,
                              .has_baseline = mode == CommonMode::kRemoved,
                              .iterations = fit.descent.steps};
  if (choices.penalty == 0) scatter.shortfall = shortfall_of_links(fit, scatter);
  return DistributedFit{std::move(laplacian), std::move(unconstrained), std::move(scatter),
                        workings, std::move(fit.diagonal)};
}

std::optional<Fit> fit_laplacian(const Correlation& correlation, const FitChoices& choices,
                                 const std::function<void(double)>& progress) {
  std::optional<DistributedFit> fit = distributed_fit(correlation, choices, progress);
  if (!fit) return std::nullopt;
  return Fit{linalg::gathered(correlation.matrix.comm(), fit->laplacian, correlation.matrix.size()),
             std::move(fit->unconstrained), std::move(fit->scatter), std::move(fit->workings)};
}

Estimate as_estimate(Fit fit) {
  Estimate estimate =
      as_estimate(DistributedFit{{}, std::move(fit.unconstrained), fit.scatter, fit.workings});
  linalg::add(estimate.laplacian, fit.laplacian);
  return estimate;
}

Estimate as_estimate(DistributedFit fit) {
  linalg::Matrix laplacian(fit.unconstrained.grid(), fit.unconstrained.size(),
                           fit.unconstrained.block());
  linalg::add(laplacian, fit.laplacian);
  Estimate estimate{std::move(laplacian), std::move(fit.scatter), fit.workings,
                    std::move(fit.unconstrained)};
  estimate.node_noise = estimate.scatter.noises;
  if (fit.workings.residual > kFitTolerance) {
    estimate.warnings.add(
        {NoteKind::kNumerics,
         "the fit stopped after {} steps with a residual of {:.1e}, short of {:.0e}",
         fit.workings.iterations, fit.workings.residual, kFitTolerance});
  }
  return estimate;
}

}  // namespace noise2net::inference
