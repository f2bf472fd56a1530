#include "noise2net/inference/fit.hpp"

#include <algorithm>
#include <cmath>

#include "inference/estimators/fit/distributed_fit.hpp"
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

  bool is_held() const { return terms.leaks != Terms::Leaks::kNone; }
  std::vector<linalg::Entry> laplacian() const { return laplacian_of(list, descent.unknowns); }
  std::vector<double> leaks() const {
    return is_held() ? list.by_node(descent.unknowns) : std::vector<double>{};
  }
  void find_slopes() {
    find_all_slopes(correlation, laplacian(), leaks(), terms, slopes);
    bar_forbidden_pairs();
  }
  /// A pair with a slope above zero never joins the list.
  void bar_forbidden_pairs() {
    if (terms.prior == nullptr) return;
    slopes.for_each([&](int i, int j, double& slope) {
      if (!terms.prior->allows({i, j}, false)) slope = 1;
    });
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
  fit.bar_forbidden_pairs();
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
  std::vector<linalg::Entry> laplacian = fit.laplacian();
  linalg::Matrix unconstrained = std::move(fit.slopes);
  if (fit.is_held()) mode = mode_after_fit(choices.inverse, leaks, fit.diagonal);
  unconstrain(correlation, laplacian, fit.diagonal, leaks, fit.local_variances, unconstrained);
  StandardErrors scatter = scatter_of(correlation, unconstrained);
  scatter.noises = std::move(noises);
  const EstimateInfo workings{.estimator = "fit",
                              .residual = fit.descent.residual,
                              .common_mode = mode,
                              .has_baseline = mode == CommonMode::kRemoved,
                              .iterations = fit.descent.steps};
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
