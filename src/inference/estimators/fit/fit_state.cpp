#include "inference/estimators/fit/fit_state.hpp"

#include "noise2net/linalg/selection.hpp"
#include "parallel/interruption.hpp"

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

}  // namespace

bool converge(FitState& fit, const FitChoices& choices,
              const std::function<void(double)>& progress) {
  constexpr std::int64_t kNewPairsPerNode = 16;  // affects only the speed
  const linalg::Matrix& slopes = fit.slopes;
  const parallel::Communicator& comm = slopes.comm();
  Descent& descent = fit.descent;
  double steepest = 1;
  const auto tolerance = [&] {
    return std::max(choices.tolerance,
                    descent.steps < choices.patience ? 0 : choices.rough_tolerance);
  };
  while (std::max(steepest, descent.residual) > tolerance() &&
         descent.steps < Descent::kMostSteps) {
    parallel::Interruption::allow(comm);
    progress(std::max(0.0, std::log(steepest) / std::log(tolerance())));
    const auto count = std::max(kNewPairsPerNode * slopes.size(), fit.list.count_pairs() / 2);
    fit.relist(steepest_pairs(slopes, count));
    // Precision is wasted while the list may still change.
    descend(fit.list, MatrixMoments(fit.correlation, fit.list, fit.is_held()), fit.terms,
            std::max(tolerance() / 2, std::min(steepest / 30, steepest * steepest)), descent);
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

}  // namespace noise2net::inference
