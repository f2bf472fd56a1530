#include "inference/estimators/screened/chance.hpp"

#include <algorithm>
#include <cmath>

#include "inference/statistics.hpp"
#include "inference/tuning/fits.hpp"
#include "noise2net/parallel/collectives.hpp"

namespace noise2net::inference {

// Finds the lowest z-score above which noise alone would give at most a set share of the pairs that
// there are (Benjamini and Hochberg, 1995).
ChanceLevel::ChanceLevel(const Estimate& estimate)
    : scatter_(&estimate.scatter), least_z_score_(-HUGE_VAL) {
  constexpr int kSteps = 320;
  constexpr double kStep = 10.0 / kSteps;
  // Where the mean wanders, links that join all nodes alike correlate no more than noise does.
  if (estimate.workings.common_mode == CommonMode::kFree) return;
  least_z_score_ = HUGE_VAL;
  std::vector<std::int64_t> counts(kSteps);
  estimate.pairs().for_each([&](const graph::Link& pair) {
    const double step = z_score(pair) / kStep;
    if (step > 0) ++counts[static_cast<std::size_t>(std::min(step, kSteps - 1.0))];
  });
  parallel::reduce(estimate.laplacian.comm(), counts, parallel::Reduction::kSum);
  const auto pairs = static_cast<double>(pairs_among(estimate.nodes(), false));
  double above = 0;
  for (int step = kSteps - 1; step >= 0; --step) {
    above += static_cast<double>(counts[step]);
    const double by_chance = pairs * normal_tail(step * kStep);
    if (by_chance <= tuning::kScreenMostChanceShare * above) least_z_score_ = step * kStep;
  }
}

}  // namespace noise2net::inference
