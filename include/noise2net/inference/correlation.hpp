#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "noise2net/inference/increments.hpp"
#include "noise2net/linalg/rank_update.hpp"
#include "noise2net/parallel/panel.hpp"

namespace noise2net::inference {

/// All that the estimators know of a time series. With y_i the value of node i, less the mean over
/// the nodes at that time and then less its own mean over the segment:
struct Correlation {
  linalg::Matrix matrix;                  ///< C_ij = <y_i y_j>
  std::vector<double> mean_square_steps;  ///< <(y_i(t + 1) - y_i(t))^2>, on all ranks
  std::int64_t samples;                   ///< 0, with no steps, if they are not known
  std::int64_t segments;
  /// Of the mean over the nodes, m, if that was kept: <y_i m> on all ranks, and <m^2>.
  std::vector<double> mean_covariances{};
  double mean_variance = 0;
  std::vector<Increments> increments{};  ///< at each lag that was asked for

  /// Whether the mean varies far less than that of independent nodes with these summed precisions.
  bool lacks_mean(double total_precision) const { return mean_variance * total_precision < 0.1; }
};

/// From the covariance of the nodes' plain values. Collective.
Correlation correlation_from_covariance(linalg::Matrix covariance);

/// What to sum, and how.
struct Wanted {
  bool mean = false;  ///< keep the mean over the nodes; requires panels of one segment
  linalg::Precision precision = linalg::Precision::kDouble;
  std::vector<int> lags{};  ///< in samples
};

/// Builds a `Correlation` from a stream of panels, in memory that does not grow with their number.
class CorrelationAccumulator {
 public:
  /// What has been summed so far, apart from the matrix. The sums are of values less the segment's
  /// first sample, so that a large offset costs no digits.
  struct Sums {
    std::vector<double> origins;       ///< [owned node][open segment]: the first sample
    std::vector<double> totals;        ///< [owned node][open segment]
    std::vector<double> latest;        ///< [owned node][open segment]
    std::vector<double> square_steps;  ///< [owned node]
    std::int64_t open_segments = 0;
    std::int64_t open_times = 0;
    std::int64_t closed_segments = 0;
    std::int64_t closed_samples = 0;
  };

  /// Collective.
  CorrelationAccumulator(const linalg::Grid& grid, const parallel::Ownership& ownership,
                         const Wanted& wanted = {});

  /// The panel continues the open segments, so it must have as many. `gaps` lists those of its
  /// times that follow missing samples; no lag reaches across them. Collective.
  void add(const parallel::Panel& panel, std::span<const int> gaps = {});
  /// The next panel begins new segments. Collective.
  void close_segments();
  /// Fewer than two samples in every segment give an `Error`. Collective.
  Correlation finish() &&;

  /// The whole state unless the mean is kept, for checkpoints. Only the lower triangle of
  /// `products()` has meaning.
  Sums& sums() { return sums_; }
  linalg::Matrix& products() { return products_; }
  /// Null without lags.
  IncrementAccumulator* increments() { return increments_.get(); }

 private:
  void open_segments(const parallel::Panel& panel);

  std::vector<int> owned_;
  linalg::Matrix products_;
  linalg::RankUpdate update_;
  Sums sums_;
  std::unique_ptr<IncrementAccumulator> increments_;
  linalg::Precision precision_;
  bool keep_mean_;
  std::vector<double> mean_products_;  ///< [owned node]
  double mean_squares_ = 0;
  double mean_total_ = 0;  ///< over the open segment
};

}  // namespace noise2net::inference
