#include "noise2net/inference/fit.hpp"

#include <algorithm>
#include <cmath>

#include "inference/estimators/fit/parts.hpp"
#include "inference/estimators/pairs/leaks.hpp"
#include "inference/estimators/pairs/node_noise.hpp"
#include "noise2net/linalg/selection.hpp"
#include "noise2net/parallel/collectives.hpp"
#include "noise2net/parallel/error.hpp"
#include "parallel/interruption.hpp"

// Few pairs end up with a weight, so the fit works on a list of them, where a step costs far less
// than N^2. Between rounds it looks at all pairs, and lists those that would help most.
namespace noise2net::inference {
namespace {

/// This rank's pairs among those with the lowest `slopes` below the diagonal, but not above `most`.
std::vector<PairList::Place> steepest_pairs(const linalg::Matrix& slopes, std::int64_t count,
                                            double most) {
  const std::int64_t nodes = slopes.size();
  if (count < nodes * (nodes - 1) / 2) {
    most = std::min(
        most, linalg::kth_smallest(slopes.comm(), linalg::below_diagonal(slopes), count).value);
  }
  std::vector<PairList::Place> pairs;
  slopes.for_each_below_diagonal([&](int row, int column, double slope) {
    if (slope <= most) pairs.push_back({column, row});
  });
  return pairs;
}

/// A fit under way.
struct Fitting {
  const Correlation& correlation;
  Terms terms;
  PairList list;
  Descent descent{std::vector<double>(list.size())};

  bool is_held() const { return terms.leaks != Terms::Leaks::kNone; }
  std::vector<linalg::Entry> laplacian() const { return laplacian_of(list, descent.unknowns); }
  std::vector<double> leaks() const {
    return is_held() ? list.by_node(descent.unknowns) : std::vector<double>{};
  }
  void find_slopes(linalg::Matrix& slopes) const {
    find_all_slopes(correlation, laplacian(), leaks(), terms, slopes);
  }

  /// Of all ranks, with each pair counted once.
  double count_positive() const {
    double count = 0;
    for (std::size_t at = 0; at < list.size(); ++at) {
      const auto [i, j] = list.places()[at];
      count += i <= j && descent.unknowns[at] > 0 ? 1 : 0;
    }
    return parallel::reduced(list.comm(), count, parallel::Reduction::kSum);
  }

  /// Drops the pairs without a weight, and adds these.
  void relist(std::vector<PairList::Place> pairs) {
    for (std::size_t at = 0; at < list.size(); ++at) {
      const auto [i, j] = list.places()[at];
      if (i < j && descent.unknowns[at] > 0) pairs.push_back({i, j});
    }
    PairList next(list.comm(), list.ownership(), pairs);
    descent.unknowns = next.carried_over(list, descent.unknowns);
    list = std::move(next);
  }
};

/// Descends and relists until no pair calls for a change. `slopes` ranks the pairs for the first
/// list. Returns false if too many weights are positive.
bool converge(Fitting& fitting, linalg::Matrix& slopes, const FitChoices& choices,
              const std::function<void(double)>& progress) {
  constexpr std::int64_t kNewcomersPerNode = 16;
  Descent& descent = fitting.descent;
  double steepest = 1;
  while (std::max(steepest, descent.residual) > choices.tolerance &&
         descent.steps < Descent::kMostSteps) {
    parallel::Interruption::allow(slopes.comm());
    progress(std::max(0.0, std::log(steepest) / std::log(choices.tolerance)));
    const auto count = std::max(kNewcomersPerNode * slopes.size(), fitting.list.count_pairs() / 2);
    fitting.relist(steepest_pairs(slopes, count, 0));
    // Precision is wasted while the list may still change.
    descend(fitting.list, MatrixMoments(fitting.correlation, fitting.list, fitting.is_held()),
            fitting.terms,
            std::max(choices.tolerance / 2, std::min(steepest / 30, steepest * steepest)), descent);
    if (fitting.count_positive() > choices.most_weights) return false;
    fitting.find_slopes(slopes);
    steepest = 0;
    slopes.for_each_below_diagonal([&](int, int, double s) { steepest = std::max(steepest, -s); });
    steepest = parallel::reduced(slopes.comm(), steepest, parallel::Reduction::kMax);
    ++descent.steps;
  }
  descent.residual = std::max(steepest, descent.residual);
  return true;
}

template <class AnyFit>
Estimate dense_estimate(AnyFit fit) {
  linalg::Matrix laplacian(fit.unconstrained.grid(), fit.unconstrained.size(),
                           fit.unconstrained.block());
  linalg::add(laplacian, fit.laplacian);
  Estimate estimate{std::move(laplacian), std::move(fit.scatter), fit.workings,
                    std::move(fit.unconstrained)};
  estimate.node_noise = estimate.scatter.noises;
  if (fit.workings.residual > kFitTolerance) {
    estimate.warnings.push_back(
        fmt::format("the fit stopped after {} steps with a residual of {:.1e}, short of {:.0e}",
                    fit.workings.iterations, fit.workings.residual, kFitTolerance));
  }
  return estimate;
}

}  // namespace

std::optional<SpreadFit> spread_fit(const Correlation& correlation, const FitChoices& choices,
                                    const std::function<void(double)>& progress) {
  const parallel::Communicator& comm = correlation.matrix.comm();
  const std::vector<double> variances = linalg::diagonal(correlation.matrix);
  check_fluctuation(variances);
  CommonMode mode = mode_to_fit(correlation, variances, choices.inverse);
  std::vector<double> noises = choices.noises;
  Terms terms{noises.empty() ? std::vector(variances.size(), 1.0) : noises};
  terms.penalty = choices.penalty;
  if (mode == CommonMode::kHeld) {
    terms.leaks = choices.signed_leaks ? Terms::Leaks::kSigned : Terms::Leaks::kPositive;
  }
  const auto ownership = parallel::consecutive_ownership(comm, correlation.matrix.size());
  Fitting fitting{correlation, std::move(terms), PairList(comm, ownership, {})};
  // In an empty network all slopes are equal, so the first list is of the most correlated pairs.
  linalg::Matrix slopes = correlation.matrix.clone();
  slopes.for_each([&](int i, int j, double& value) {
    value = -2 - value / std::sqrt(variances[i]) / std::sqrt(variances[j]);
  });
  std::vector<double> local;
  const auto solve = [&] {
    if (!converge(fitting, slopes, choices, progress)) return false;
    local = local_variances(correlation.matrix, fitting.laplacian(), fitting.terms.noises);
    return true;
  };
  if (!solve()) return std::nullopt;

  if (!choices.equal_noise && noises.empty()) noises = unequal_noises(correlation, local);
  parallel::broadcast(comm, noises);  // hosts may round exp and log differently
  if (noises != choices.noises) {
    fitting.terms.noises = noises;
    fitting.find_slopes(slopes);
    if (!solve()) return std::nullopt;
  }

  const std::vector<double> leaks = fitting.leaks();
  std::vector<linalg::Entry> laplacian = fitting.laplacian();
  if (mode == CommonMode::kHeld && choices.inverse == Inverse::kFromData &&
      are_negligible(leaks, diagonal_of(comm, laplacian, slopes.size()))) {
    mode = CommonMode::kFree;
  }
  unconstrain(correlation, laplacian, leaks, local, slopes);
  StandardErrors scatter = scatter_of(correlation, slopes);
  scatter.noises = std::move(noises);
  return SpreadFit{std::move(laplacian),
                   std::move(slopes),
                   std::move(scatter),
                   {.estimator = "fit",
                    .residual = fitting.descent.residual,
                    .common_mode = mode,
                    .has_baseline = mode == CommonMode::kRemoved,
                    .iterations = fitting.descent.steps}};
}

std::optional<Fit> fit_laplacian(const Correlation& correlation, const FitChoices& choices,
                                 const std::function<void(double)>& progress) {
  std::optional<SpreadFit> fit = spread_fit(correlation, choices, progress);
  if (!fit) return std::nullopt;
  return Fit{linalg::gathered(correlation.matrix.comm(), fit->laplacian, correlation.matrix.size()),
             std::move(fit->unconstrained), std::move(fit->scatter), std::move(fit->workings)};
}

Estimate as_estimate(Fit fit) {
  return dense_estimate(std::move(fit));
}

Estimate as_estimate(SpreadFit fit) {
  return dense_estimate(std::move(fit));
}

}  // namespace noise2net::inference
