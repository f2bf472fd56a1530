#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "noise2net/inference/history.hpp"
#include "noise2net/linalg/rank_update.hpp"

namespace noise2net::inference {

/// The lagged covariance matrix minus the equal-time one of the same samples. This difference stays
/// accurate when the lag is short or a node drifts. Below, d_i = x_i(t + lag) - x_i(t) is the
/// increment of node i and m its mean over the nodes; all are taken about their segment's mean.
struct Increments {
  int lag;                           ///< in samples
  linalg::Matrix matrix;             ///< N x N, <d_i x_j(t)>
  std::vector<double> mean_squares;  ///< [N] <(d_i - m)^2>, on all ranks
  double mean_square_of_mean;        ///< <m^2>
  std::int64_t count;                ///< number of pairs of samples in the averages
};

/// Computes `Increments` from panels without a large offset. Its members are collective as those of
/// `CorrelationAccumulator` are.
class IncrementAccumulator {
 public:
  /// The running sums for one lag.
  struct Sums {
    int lag;
    linalg::Matrix products;
    std::vector<double> totals;   ///< [owned node][sum of d, sum of x][open segment]
    std::vector<double> squares;  ///< [owned node][sum of (d - m)^2, sum of m^2]
    std::int64_t open_count = 0;  ///< pairs of samples so far in each open segment
    std::int64_t closed_count = 0;
  };

  /// Requires at least one lag; lags are in samples.
  IncrementAccumulator(const linalg::Grid& grid, const parallel::Ownership& ownership,
                       std::span<const int> lags)
      : IncrementAccumulator(grid, grid.comm(), ownership, lags) {}
  IncrementAccumulator(const linalg::Grid& grid, const parallel::Communicator& team,
                       const parallel::Ownership& ownership, std::span<const int> lags);

  /// Adds a panel, with the same arguments as `CorrelationAccumulator::add`.
  void add(const parallel::Panel& panel, std::span<const int> gaps);
  void close_segments();
  /// Ends a segment that teams share. `origins` are what this team subtracted from its owned nodes.
  void close_shared_segment(std::span<const double> origins);
  /// Returns the moments at each lag. Throws an `Error` unless each has over N pairs of samples.
  std::vector<Increments> finish() &&;
  std::vector<Increments> so_far();

  /// These expose the whole state, for checkpoints. `sums()` brings the matrices up to date.
  std::vector<Sums>& sums();
  History& history() { return history_; }
  std::int64_t& open_segments() { return open_segments_; }

 private:
  void add_lag(std::size_t index, const parallel::Panel& panel);
  void add_squares(std::size_t index, std::span<const double> increments, std::size_t width,
                   double weight);
  void add_totals(std::size_t index, std::span<const double> totals, double weight);
  Increments averages(std::size_t index, linalg::Matrix products) const;

  std::vector<int> owned_;
  std::vector<Sums> sums_;
  History history_;
  std::vector<linalg::ProductSum> pending_;  ///< for each lag, what is not yet in its matrix
  std::int64_t open_segments_ = 0;
};

}  // namespace noise2net::inference
