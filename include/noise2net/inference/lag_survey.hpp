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
/// A longer lag costs little while every node's autocorrelation stays high, and it suffers less
/// from measurement noise and smoothing. For a node with the mean square increment S and the
/// autocorrelation a at lag l, (S(4l) - S(2l)) / (S(2l) - S(l)) = a (1 + a), even with white noise.
class LagSurvey {
 public:
  /// The number of samples that are used from the start of each segment.
  static constexpr int kTimes = 2048;

  /// This rank holds `owned` of the `nodes` nodes. `comm` must outlive the survey.
  LagSurvey(const parallel::Communicator& comm, int nodes, std::size_t owned);

  /// Adds a panel, with the same arguments as `CorrelationAccumulator::add`. Collective.
  void add(const parallel::Panel& panel, std::span<const int> gaps = {});
  void close_segments();
  /// Adds what other teams among `all` ranks have seen of other segments. This rank has the nodes
  /// that are `owned`. Collective over all.
  void join(const parallel::Communicator& all, std::span<const int> owned);
  /// Returns the longest lag of 1, 2, 4, ... 64 samples at which no node's autocorrelation is
  /// clearly below 0.5 and the average is above about 0.7; 1 if there is none. Collective.
  int lag() const;

 private:
  static constexpr int kOctaves = 9;

  const parallel::Communicator* comm_;
  int nodes_;
  History history_;
  int times_seen_ = 0;
  std::vector<std::array<double, kOctaves>> squares_;  ///< [owned node][lag 1, 2, 4, ...]
  std::array<double, kOctaves> counts_{};
};

}  // namespace noise2net::inference
