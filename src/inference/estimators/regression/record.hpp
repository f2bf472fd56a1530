#pragma once

#include "inference/estimators/regression/blocks.hpp"

namespace noise2net::inference::regression {

/// The ranges of lags over which the past is averaged. They widen, so that few terms reach far.
struct Lags {
  int first = 1;
  int last = first;

  bool operator==(const Lags&) const = default;
};
inline constexpr auto kWindows = std::to_array<Lags>(
    {{1}, {2}, {3}, {4}, {5, 6}, {7, 9}, {10, 13}, {14, 20}, {21, 30}, {31, kLongestDelay}});
inline constexpr std::size_t kSingleLags = 4;  ///< how many of those are single lags
/// A source's squares have fewer windows, as links of that form are rarer.
inline constexpr auto kSquareWindows = std::to_array<Lags>({{1}, {2}, {3, 4}, {5, 9}, {10, 20}});

/// Says how a node's values become signals of a convenient size.
struct Channel {
  double centre = 0;  ///< for phases, the usual step; values have had their baseline subtracted
  double scale = 1;   ///< gives values the variance 1
  double memory = 0;  ///< the autocorrelation at lag 1
  double partial_memory = 0;  ///< the partial autocorrelation at lag 2
};

/// What one pass tells of the samples, before any regression. It is the same on all ranks.
struct Record {
  bool has_phases;
  std::vector<Channel> channels;
  /// The windows in use. Short segments or many gaps leave room for only the first few.
  std::span<const Lags> windows;
  double samples;  ///< how many have a past that is long enough for all those windows

  int nodes() const { return static_cast<int>(channels.size()); }
  int reach() const { return windows.back().last; }
  /// Tells whether a sample with such a run before it is used. A phase's step takes one more.
  bool can_use(int run) const { return run >= reach() + (has_phases ? 1 : 0); }
};

/// Also sets the baselines of `blocks`. Too few samples give an `Error`. Collective.
Record survey_record(Blocks& blocks);

}  // namespace noise2net::inference::regression
