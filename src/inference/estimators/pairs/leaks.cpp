#include "inference/estimators/pairs/leaks.hpp"

#include <cmath>

#include "inference/statistics.hpp"

namespace noise2net::inference {
namespace {

/// Whether the mean varies about as much as a random walk would in such segments, and far more than
/// that of independent nodes. Rates of relaxation could then fit nothing but noise.
bool mean_wanders(const Correlation& correlation, double total_precision) {
  constexpr double kTimesIndependent = 10;
  if (correlation.mean_square_steps.empty()) return false;
  const auto segments = static_cast<double>(correlation.segments);
  const double square_step = mean_of(correlation.mean_square_steps) / correlation.nodes();
  const double of_walk = square_step * static_cast<double>(correlation.samples) / segments / 6;
  // One walk in a thousand has under a tenth of its expected variance; many together are steadier.
  const double least_of_walk = of_walk / (1 + 9 / std::sqrt(segments));
  return correlation.mean_variance > std::max(least_of_walk, kTimesIndependent / total_precision);
}

}  // namespace

CommonMode mode_to_fit(const Correlation& correlation, std::span<const double> variances,
                       Inverse choice) {
  if (choice == Inverse::kPseudo || correlation.mean_covariances.empty()) return CommonMode::kFree;
  const double total_precision = total_precision_of(variances);
  if (correlation.lacks_mean(total_precision)) return CommonMode::kRemoved;
  const bool is_free = choice == Inverse::kFromData && mean_wanders(correlation, total_precision);
  return is_free ? CommonMode::kFree : CommonMode::kHeld;
}

bool are_negligible(std::span<const double> leaks, std::span<const double> diagonal) {
  constexpr double kNegligibleLeak = 0.02;  // of the nodes' strength
  return mean_of(leaks) < kNegligibleLeak * (mean_of(diagonal) - mean_of(leaks));
}

}  // namespace noise2net::inference
