// Further fits of fewer pairs, which start from the converged fit of all.
#include "inference/estimators/fit/fit_state.hpp"
#include "inference/statistics.hpp"
#include "inference/tuning/differences.hpp"

namespace noise2net::inference {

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

}  // namespace noise2net::inference
