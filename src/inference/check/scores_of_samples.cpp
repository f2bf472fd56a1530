// The tests that look at each channel's own values and steps.
#include "inference/check/tests.hpp"

#include "inference/statistics.hpp"
#include "inference/tuning/check.hpp"
#include "noise2net/inference/diagnosis.hpp"

namespace noise2net::inference {
namespace {

using StepVariances = CheckStatistics::StepVariances;

/// Returns the mean of `term` over the nodes that have `StepVariances`.
template <class Term>
double pooled(const CheckStatistics& statistics, Term term) {
  double sum = 0;
  for (const StepVariances& steps : statistics.followed) sum += term(steps);
  return sum / static_cast<double>(statistics.followed.size());
}

/// Returns the standard error of a pooled autocorrelation. The mean takes one degree of freedom.
double pooled_error(const CheckStatistics& statistics) {
  return 1 /
         std::sqrt(statistics.samples * std::max<double>(1, std::ssize(statistics.followed) - 1));
}

/// Returns the correlation of two steps that lie `lag` apart. Relaxation alone makes it negative.
double step_correlation(const CheckStatistics& statistics, int lag) {
  return pooled(statistics, [&](const StepVariances& steps) {
    const auto& squares = steps.square_steps;
    return (squares[lag] - 2 * squares[lag - 1] + (lag > 1 ? squares[lag - 2] : 0)) / squares[0] /
           2;
  });
}

}  // namespace

std::optional<double> score_fit(const Examined& examined) {
  return examined.misfit ? std::optional(examined.misfit->worst) : std::nullopt;
}

std::optional<double> score_shared(const Examined& examined) {
  return examined.misfit ? std::optional(examined.misfit->simultaneous) : std::nullopt;
}

std::optional<double> score_tails(const Examined& examined) {
  if (examined.statistics.facts.empty()) return std::nullopt;
  std::vector<double> moving;
  for (const ChannelFacts& channel : examined.statistics.facts) {
    moving.push_back(static_cast<double>(channel.steps + 1) /
                     static_cast<double>(channel.present + 1));
  }
  // Rare events are bursts too, even if all have one size.
  const double rarity = tuning::kLeastShareOfChanges / median_of(moving);
  return std::max(tail_score(examined.statistics.facts), rarity > 1 ? rarity : 0);
}

std::optional<double> score_scales(const Examined& examined) {
  if (examined.statistics.facts.empty()) return std::nullopt;
  const auto [least, most] =
      std::ranges::minmax(examined.statistics.facts, {}, &ChannelFacts::usual_step);
  return most.usual_step / least.usual_step / tuning::kWidestStepRatio;
}

std::optional<double> score_locking(const Examined& examined) {
  if (!examined.task.circumstances.phases) return std::nullopt;
  return examined.task.locking.worst_score;
}

/// Steps two samples apart should not correlate positively. Successive ones are not tested, because
/// some schemes of integration, ours too, make them correlate.
std::optional<double> score_colour(const Examined& examined) {
  const CheckStatistics& statistics = examined.statistics;
  if (statistics.samples == 0) return std::nullopt;
  return step_correlation(statistics, 2) / tuning::kStepCorrelation(pooled_error(statistics));
}

/// An autocorrelation should never turn negative, nor its fall speed up, unless links are directed.
std::optional<double> score_rhythm(const Examined& examined) {
  const CheckStatistics& statistics = examined.statistics;
  if (statistics.samples == 0 || examined.task.plan.directed) return std::nullopt;
  const double error = pooled_error(statistics);
  const double allowed = tuning::kNegativeAutocorrelation(error + 1 / statistics.panel_length);
  double score = 0;
  for (int lag = 2; lag <= 5; ++lag) {
    const double overshoot = pooled(statistics, [&](const StepVariances& steps) {
      return mean_of(std::span(steps.square_steps).subspan(lag - 1, 3)) / steps.variance / 2 - 1;
    });
    score = std::max({score, overshoot / allowed,
                      step_correlation(statistics, lag + 1) / tuning::kStepCorrelation(error)});
  }
  return score;
}

/// The mean square step should grow from zero with the lag. White noise on the samples raises it by
/// the same amount at every lag.
std::optional<double> score_sensors(const Examined& examined) {
  if (!examined.can_test_links()) return std::nullopt;
  const auto growth = [&](int lag) {
    return pooled(examined.statistics, [&](const StepVariances& steps) {
      return (steps.square_steps[lag] - steps.square_steps[lag - 1]) / steps.square_steps[0];
    });
  };
  const double error = 4 * pooled_error(examined.statistics);  // of a growth
  const std::vector<double>& memories = examined.answer->estimate.scatter.memories;
  const double least_memory =
      tuning::kLeastMemoryForSensors + 1 / static_cast<double>(memories.size());
  if (median_of(memories) < least_memory || growth(1) < error) return 0;
  // The growth from lag 0 to lag 1 is extrapolated from the next two.
  const double first_growth = growth(1) * std::min(growth(1) / std::max(growth(2), error), 2.0);
  return (1 - first_growth) / tuning::kShareOfSensorNoise(error);
}

}  // namespace noise2net::inference
