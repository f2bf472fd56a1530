#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "noise2net/inference/bands.hpp"
#include "noise2net/inference/increments.hpp"
#include "noise2net/linalg/rank_update.hpp"
#include "noise2net/parallel/panel.hpp"

namespace noise2net::inference {

class SampleStore;

/// The second moments of a time series of N nodes, all that the estimators see of it. Below, m is
/// the mean over the nodes at one time, y_i is node i minus m, both are taken about their mean over
/// the segment, and <> averages over the samples. Every rank holds the vectors whole.
struct Correlation {
  linalg::Matrix matrix;                  ///< N x N covariance matrix, C_ij = <y_i y_j>
  std::vector<double> mean_square_steps;  ///< [N] <(y_i(t + 1) - y_i(t))^2>; empty if unknown
  std::int64_t samples;                   ///< total over all segments; 0 if unknown
  std::int64_t segments;
  /// The covariances <y_i m>, as [N], and the variance <m^2>. They are valid only if the mean was
  /// *kept*, as by `MomentRequest::mean`.
  std::vector<double> mean_covariances{};
  double mean_variance = 0;
  std::vector<Increments> increments{};  ///< lagged moments, one for each requested lag
  /// The moments by frequency band, if they were requested; of y, unless the mean is kept.
  std::vector<Band> bands{};
  /// With `MomentRequest::samples`, `matrix` has the size 0, and these two take its place: the [N]
  /// entries C_ii, and the samples of this rank's nodes.
  std::vector<double> variances{};
  std::shared_ptr<const SampleStore> kept{};
  /// [N] the part of C_ii that comes from rounding; empty without `linalg::Precision::kInteger`.
  std::vector<double> rounding_variances{};

  // Use these rather than `matrix` where they do, since they also work if the samples were kept.
  const parallel::Communicator& comm() const { return matrix.comm(); }
  bool has_matrix() const { return variances.empty(); }
  int nodes() const { return has_matrix() ? matrix.size() : static_cast<int>(variances.size()); }
  /// Returns the N entries C_ii. Collective.
  std::vector<double> diagonal() const {
    return has_matrix() ? linalg::diagonal(matrix) : variances;
  }

  /// Tells whether m seems to have been subtracted from the data: its variance is under a tenth of
  /// that for independent nodes whose precisions (inverse variances) sum to `total_precision`.
  bool lacks_mean(double total_precision) const { return mean_variance * total_precision < 0.1; }
};

/// Builds a `Correlation`, with the mean kept, from the N x N covariance matrix of the nodes' raw
/// values. Its number of samples is unknown. Collective.
Correlation correlation_from_covariance(linalg::Matrix covariance);

/// Selects the moments that a `CorrelationAccumulator` computes, and its floating-point precision.
struct MomentRequest {
  bool mean = false;  ///< keep the mean over the nodes
  linalg::Precision precision = linalg::Precision::kDouble;
  std::vector<int> lags{};  ///< lags of the `Increments` to compute, in samples
  bool bands = false;
  std::vector<double> knees{};  ///< as `BandAccumulator` takes them
  /// Keep the samples, and make no N x N matrix. Requires one team, and neither lags nor bands.
  bool samples = false;
};
using Wanted = MomentRequest;  ///< its name in release 0.1

/// Builds a `Correlation` from a stream of panels, in memory that does not grow with their number
/// unless the samples are to be kept.
///
/// The ranks of the grid may form *teams* that take different samples. `add`, `lead_in` and
/// `close_segments` are then collective over a team, and the other members over the grid.
class CorrelationAccumulator {
 public:
  /// The running sums, apart from the matrix. They are of values minus the segment's first sample,
  /// so that a large offset causes no cancellation.
  struct Sums {
    std::vector<double> origins;       ///< [owned node][open segment]: the first sample
    std::vector<double> totals;        ///< [owned node][open segment]: the sum of the values
    std::vector<double> latest;        ///< [owned node][open segment]: the last value
    std::vector<double> square_steps;  ///< [owned node]: the sum of squared first differences
    std::int64_t open_segments = 0;
    std::int64_t open_times = 0;  ///< samples so far in each open segment
    std::int64_t closed_segments = 0;
    std::int64_t closed_samples = 0;
    // The sums of m, the mean over the nodes. All ranks of a team have the same last two.
    std::vector<double> mean_products{};  ///< [owned node]: the sum of y m, if the mean is kept
    std::vector<double> mean_totals{};    ///< [open segment]: the sum of m
    double mean_squares = 0;
    std::vector<double> square_roundings{};  ///< [owned node], if the samples are rounded
  };

  /// Starts empty sums for the nodes of `ownership`. `grid` must outlive the result. Collective.
  CorrelationAccumulator(const linalg::Grid& grid, const parallel::Ownership& ownership,
                         const MomentRequest& wanted = {})
      : CorrelationAccumulator(grid, grid.comm(), ownership, wanted) {}
  /// The same, where `ownership` shares out all nodes among the ranks of this rank's `team`.
  CorrelationAccumulator(const linalg::Grid& grid, const parallel::Communicator& team,
                         const parallel::Ownership& ownership, const MomentRequest& wanted);

  /// Adds a panel to the open segments, whose number it must match. `gaps` lists, ascending, the
  /// panel's time indices that follow missing samples; no lag reaches across them. Collective.
  void add(const parallel::Panel& panel, std::span<const int> gaps = {});
  /// Ends the open segments, so that the next panel begins new ones. Collective.
  void close_segments();

  /// Takes samples that another team sums, and that come just before this team's part of the same
  /// segment, so that steps and lags can reach back to them. Requires panels of one segment.
  void lead_in(const parallel::Panel& panel, std::span<const int> gaps = {});
  /// Ends a segment of which each team has taken one consecutive part, which may be empty.
  void close_shared_segment();

  struct Counts {
    std::int64_t samples;
    std::int64_t segments;
  };
  /// Counts what all teams have added. Collective.
  Counts counts() const;
  /// Returns the moments, or throws an `Error` if no segment has two samples. Collective.
  Correlation finish() &&;
  /// Returns what `finish` would, and leaves the segments open for more panels. Collective.
  Correlation so_far();

  /// These expose the state for checkpoints. `products()` is collective, as it brings the matrix up
  /// to date. Only its lower triangle is valid.
  Sums& sums() { return sums_; }
  bool keeps_mean() const { return keep_mean_; }
  bool rounds() const { return precision_ == linalg::Precision::kInteger && pending_; }
  linalg::Matrix& products();
  /// Returns the accumulator of the lagged moments, or null if no lag was requested.
  IncrementAccumulator* increments() { return increments_.get(); }
  BandAccumulator* bands() { return bands_.get(); }
  SampleStore* kept() { return kept_.get(); }

 private:
  void open_segments(const parallel::Panel& panel);
  parallel::Panel less_origins(const parallel::Panel& panel);
  parallel::Panel for_bands(const parallel::Panel& panel, std::span<const double> means);
  std::vector<double> network_means(const parallel::Panel& panel) const;
  void add_totals(std::span<const double> totals, std::span<const double> of_mean, double weight);
  Correlation averages(linalg::Matrix products, Counts counts,
                       std::shared_ptr<SampleStore> kept) const;

  int nodes_;
  std::vector<int> owned_;
  parallel::Communicator team_;
  linalg::Matrix products_;
  std::optional<linalg::ProductSum> pending_;  ///< what is not yet in `products_`
  std::shared_ptr<SampleStore> kept_;          ///< in place of those two
  Sums sums_;
  std::unique_ptr<IncrementAccumulator> increments_;
  std::unique_ptr<BandAccumulator> bands_;
  linalg::Precision precision_;
  bool keep_mean_;
  bool is_led_in_ = false;
  std::vector<double> shifted_;
};

}  // namespace noise2net::inference
