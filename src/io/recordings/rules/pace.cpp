#include "io/recordings/rules/pace.hpp"

#include <algorithm>
#include <cmath>

namespace noise2net::io::recordings {
namespace {

/// The steps of the time in the first rows, in units of its tick.
struct Steps {
  std::vector<std::size_t> after_short;  ///< the rows that follow an ordinary step
  std::vector<std::size_t> after_long;
  std::vector<double> long_ones;  ///< ascending
  double sum = 0;
  double uneven = 0;  ///< the number of ordinary steps that are far from one tick
};

Steps steps_in(const Table& table, std::span<const double> rows) {
  constexpr double kJitter = 0.25;
  const ColumnTrend& trend = table.trends[table.time];
  const std::size_t width = table.trends.size();
  ClockTracker tracker(trend);
  Steps steps;
  for (std::size_t row = 0; row < rows.size() / width; ++row) {
    tracker.restarts_at(rows[row * width + table.time]);
    const double ticks = tracker.step() / std::abs(trend.tick);
    if (std::isnan(ticks)) continue;
    steps.sum += ticks;
    (ticks > kJump ? steps.after_long : steps.after_short).push_back(row);
    if (ticks > kJump) steps.long_ones.push_back(ticks);
    steps.uneven += ticks <= kJump && ticks != 0 && std::abs(ticks - 1) > kJitter ? 1 : 0;
  }
  std::ranges::sort(steps.long_ones);
  return steps;
}

/// Tells whether the channels move no farther across the long steps than across any others.
bool long_steps_are_no_gaps(const Table& table, std::span<const double> rows, const Steps& steps) {
  constexpr double kLongestLag = 20;
  constexpr double kStandardErrors = 3;
  constexpr std::size_t kIndependentChannels = 4;
  const double leap = steps.long_ones[steps.long_ones.size() / 2];
  const auto lag = static_cast<std::size_t>(std::min(std::round(leap), kLongestLag));
  // Both are in units of the mean square of the channels' ordinary steps.
  const double seen = table.movement(rows, steps.after_long, 1, steps.after_short);
  const double if_gaps = table.movement(rows, steps.after_short, lag, steps.after_short);
  const std::size_t count =
      steps.after_long.size() * std::min(table.channels().size(), kIndependentChannels);
  const double error = kStandardErrors * std::sqrt(2.0 / static_cast<double>(count));
  if (seen > 1 + error) return false;
  if (seen < if_gaps * (1 - error)) return true;
  // Channels without memory cannot tell, but nobody pauses for so long after so few samples.
  return leap > kPause &&
         kShortestSession * std::ssize(steps.after_long) > std::ssize(steps.after_short);
}

}  // namespace

Pace pace_of(const Table& table) {
  constexpr std::size_t kFewestLongSteps = 3;
  const std::vector<double> rows = table.first_rows();
  const Steps steps = steps_in(table, rows);
  const auto ordinary = static_cast<double>(steps.after_short.size());
  const bool jitters = 10 * steps.uneven > ordinary;
  Pace pace{1, jitters ? kPause : kJump};
  if (steps.long_ones.size() < kFewestLongSteps || !long_steps_are_no_gaps(table, rows, steps)) {
    return pace;
  }
  pace.stride = steps.long_ones[steps.long_ones.size() * 3 / 4];
  // A leap comes from the clock's notation if the ordinary steps make up most of the time, or if a
  // digit is carried, as when 199912 is followed by 200001.
  const auto is_carried = [&](std::size_t row) {
    const double digits = std::fmod(rows[row * table.trends.size() + table.time], 100);
    return table.trends[table.time].tick == 1 && (digits == 0 || digits == 1);
  };
  const bool is_notation =
      pace.stride > kPause &&
      (steps.sum < 2 * ordinary || std::ranges::all_of(steps.after_long, is_carried));
  if (!is_notation) pace.longest_counted *= pace.stride;
  return pace;
}

}  // namespace noise2net::io::recordings
