#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "noise2net/inference/history.hpp"
#include "noise2net/parallel/communicator.hpp"

namespace noise2net::inference {

/// Chooses a lag from the start of each segment, in time that grows with N and not N^2.
///
/// A longer lag costs little while every node remembers most of its state, and it outgrows errors
/// of measurement and smoothing. With S the mean square increment of a node that keeps the share a
/// over the lag l, (S(4l) - S(2l)) / (S(2l) - S(l)) = a (1 + a), whatever white noise is added.
class LagSurvey {
 public:
  /// Later times of a segment are ignored.
  static constexpr int kTimes = 2048;

  /// For the `owned` of `nodes` that this rank has. `comm` must outlive the survey.
  LagSurvey(const parallel::Communicator& comm, int nodes, std::size_t owned);

  /// As for a `CorrelationAccumulator`. Collective.
  void add(const parallel::Panel& panel, std::span<const int> gaps = {});
  void close_segments();
  /// The longest of 1, 2, 4, ... 64 over which no node forgets half of its state. Collective.
  int lag() const;

 private:
  static constexpr int kOctaves = 9;

  const parallel::Communicator* comm_;
  int nodes_;
  History history_;
  int times_seen_ = 0;
  std::vector<std::array<double, kOctaves>> squares_;  ///< of each owned node, at lags 1, 2, 4, ...
  std::array<double, kOctaves> counts_{};
};

}  // namespace noise2net::inference
