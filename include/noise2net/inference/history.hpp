#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "noise2net/parallel/panel.hpp"

namespace noise2net::inference {

/// Keeps the last samples of the open segments, so that a lag can reach back beyond a panel.
class History {
 public:
  /// For lags up to `depth`, and this rank's number of nodes.
  History(int depth, std::size_t nodes) : depth_(depth), nodes_(nodes) {}

  /// `gaps` lists, ascending, those of the panel's times that follow missing samples.
  void advance(const parallel::Panel& panel, std::span<const int> gaps);
  /// The next panel begins new segments.
  void restart() { unbroken_ = 0; }

  /// A node's row of the latest panel, as it was `lag` samples earlier. Only those times mean
  /// anything that `reaches` allows.
  std::span<const double> row(std::size_t node, int lag) const {
    return std::span(window_).subspan((node * (depth_ + times_) + depth_ - lag) * segments_,
                                      times_ * segments_);
  }
  /// Whether there is a sample `lag` before the panel's `time`, with no gap between.
  bool reaches(int time, int lag) const { return reach_[time] >= lag; }

  /// The whole state, for checkpoints.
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
