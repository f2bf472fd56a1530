#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "noise2net/inference/history.hpp"
#include "noise2net/linalg/rank_update.hpp"

namespace noise2net::inference {

/// The lagged correlation, less the equal-time one of the very same samples. Kept as that
/// difference, it stays accurate when the lag is short or a node drifts. With the increments
/// d_i = x_i(t + lag) - x_i(t), and m their mean over the nodes, all about their segment's mean:
struct Increments {
  int lag;
  linalg::Matrix matrix;             ///< <d_i x_j(t)>
  std::vector<double> mean_squares;  ///< <(d_i - m)^2>, on all ranks
  double mean_square_of_mean;        ///< <m^2>
  std::int64_t count;
};

/// Sums `Increments` from panels whose values have no large offset. All members are collective.
class IncrementAccumulator {
 public:
  /// Of one lag. The rows of `totals` and `squares` are the owned nodes.
  struct Sums {
    int lag;
    linalg::Matrix products;
    std::vector<double> totals;   ///< [node][increments, values][open segment]
    std::vector<double> squares;  ///< [node][of d - m, of m]
    std::int64_t open_count = 0;  ///< in each open segment
    std::int64_t closed_count = 0;
  };

  /// Requires at least one lag.
  IncrementAccumulator(const linalg::Grid& grid, const parallel::Ownership& ownership,
                       std::span<const int> lags);

  void add(const parallel::Panel& panel, std::span<const int> gaps);
  void close_segments();
  /// A lag that fits in no segment gives an `Error`.
  std::vector<Increments> finish() &&;

  /// The whole state, for checkpoints.
  std::vector<Sums>& sums() { return sums_; }
  History& history() { return history_; }
  std::int64_t& open_segments() { return open_segments_; }

 private:
  void add_lag(Sums& sums, const parallel::Panel& panel);
  void add_squares(Sums& sums, std::span<const double> rows, std::size_t width,
                   double factor) const;

  std::vector<int> owned_;
  std::vector<Sums> sums_;
  History history_;
  linalg::RankUpdate update_;
  std::int64_t open_segments_ = 0;
};

}  // namespace noise2net::inference
