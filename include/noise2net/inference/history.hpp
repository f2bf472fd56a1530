#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "noise2net/parallel/panel.hpp"

namespace noise2net::inference {

/// Keeps the last samples of the open segments, so that a lag can reach back beyond a panel.
class History {
 public:
  /// Serves lags of up to `depth` samples, for the `nodes` nodes that this rank owns.
  History(int depth, std::size_t nodes) : depth_(depth), nodes_(nodes) {}

  /// Takes the next panel. `gaps` lists, ascending, its time indices that follow missing samples.
  void advance(const parallel::Panel& panel, std::span<const int> gaps);
  /// Makes the next panel begin new segments.
  void restart() { unbroken_ = 0; }

  /// Returns an owned node's row of the latest panel, delayed by `lag` samples, as [time][segment].
  /// It is valid only at the times for which `reaches` is true.
  std::span<const double> row(std::size_t node, int lag) const {
    return std::span(window_).subspan((node * (depth_ + times_) + depth_ - lag) * segments_,
                                      times_ * segments_);
  }
  /// Tells whether a sample exists `lag` samples before the panel's `time`, with no gap between.
  bool reaches(int time, int lag) const { return reach_[time] >= lag; }

  /// These expose the whole state, for checkpoints.
  std::vector<double>& tail() { return tail_; }
  std::int64_t& unbroken() { return unbroken_; }

 private:
  std::size_t depth_;
  std::size_t nodes_;
  std::size_t times_ = 0;
  std::size_t segments_ = 0;
  std::vector<double> tail_;    ///< [node][depth][segment]
  std::vector<double> window_;  ///< each node's tail, and then its row of the panel
  std::vector<std::int64_t> reach_;
  std::int64_t unbroken_ = 0;  ///< samples since the segment began, or the last gap
};

}  // namespace noise2net::inference
