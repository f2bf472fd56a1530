#include "inference/estimators/pairs/terms.hpp"

#include <cmath>

#include "inference/statistics.hpp"
#include "inference/tuning/estimators.hpp"

namespace noise2net::inference {
namespace {

/// Tells whether the mean varies as a random walk would. `precision` is the sum of all 1 / C_ii.
bool mean_wanders(const Correlation& correlation, double precision) {
  if (correlation.mean_square_steps.empty()) return false;
  const auto segments = static_cast<double>(correlation.segments);
  const double square_step = mean_of(correlation.mean_square_steps) / correlation.nodes();
  const double of_walk = square_step * static_cast<double>(correlation.samples) / segments / 6;
  const double least = of_walk / (1 + tuning::kWanderingMeanSlack / std::sqrt(segments));
  return correlation.mean_variance > std::max(least, tuning::kWanderingMeanFactor / precision);
}

}  // namespace

CommonMode mode_to_fit(const Correlation& correlation, std::span<const double> variances,
                       Inverse choice) {
  if (choice == Inverse::kPseudo || correlation.mean_covariances.empty()) return CommonMode::kFree;
  double total_precision = 0;
  for (const double variance : variances) total_precision += 1 / variance;
  if (correlation.lacks_mean(total_precision)) return CommonMode::kRemoved;
  const bool is_free = choice == Inverse::kFromData && mean_wanders(correlation, total_precision);
  return is_free ? CommonMode::kFree : CommonMode::kHeld;
}

CommonMode mode_after_fit(Inverse choice, std::span<const double> leaks,
                          std::span<const double> diagonal) {
  const double leak = mean_of(leaks);
  const bool is_negligible = leak < tuning::kNegligibleLeakShare * (mean_of(diagonal) - leak);
  return choice == Inverse::kFromData && is_negligible ? CommonMode::kFree : CommonMode::kHeld;
}

}  // namespace noise2net::inference
