#include "inference/estimators/screened/chance.hpp"

#include <algorithm>
#include <cmath>

#include "inference/statistics.hpp"
#include "noise2net/parallel/collectives.hpp"

namespace noise2net::inference {

// The edge is the lowest above which noise alone would give at most half as many pairs as there
// are (Benjamini and Hochberg, 1995).
Chance::Chance(const Estimate& estimate) : scatter_(&estimate.scatter), edge_(HUGE_VAL) {
  constexpr double kMostByChance = 0.5;
  constexpr int kSteps = 320;
  constexpr double kStep = 10.0 / kSteps;
  // Where the mean wanders, links that join all nodes alike correlate no more than noise does.
  if (estimate.workings.common_mode == CommonMode::kFree) {
    edge_ = -HUGE_VAL;
    return;
  }
  std::vector<std::int64_t> counts(kSteps);
  estimate.pairs().for_each([&](const graph::Link& pair) {
    const double step = errors_of(pair) / kStep;
    if (step > 0) ++counts[static_cast<std::size_t>(std::min(step, kSteps - 1.0))];
  });
  parallel::reduce(estimate.laplacian.comm(), counts, parallel::Reduction::kSum);
  const auto pairs = static_cast<double>(pairs_among(estimate.nodes(), false));
  double above = 0;
  for (int step = kSteps - 1; step >= 0; --step) {
    above += static_cast<double>(counts[step]);
    const double by_chance = pairs * normal_tail(step * kStep);
    if (by_chance <= kMostByChance * above) edge_ = step * kStep;
  }
}

}  // namespace noise2net::inference
