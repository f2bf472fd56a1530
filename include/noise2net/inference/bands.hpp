#pragma once

#include <span>
#include <vector>

#include "noise2net/inference/history.hpp"
#include "noise2net/linalg/product_sum.hpp"

namespace noise2net::inference {

/// The number of frequency bands. Band k is about an octave wide: it holds the difference between
/// the means of two adjacent windows of 2^k samples, which is a Haar wavelet.
inline constexpr int kBands = 5;
/// How many samples the slowest band reaches back.
inline constexpr int kBandReach = (1 << kBands) - 1;

/// The second moments of one frequency band, about their means.
struct Band {
  linalg::Matrix matrix;  ///< N x N covariance matrix; zero if `count` is
  double count;           ///< number of windows in the averages
};

/// Computes the `Band`s of a stream of panels. Its members are collective as those of
/// `CorrelationAccumulator` are.
class BandAccumulator {
 public:
  /// `knees` is [owned node], or empty. With it, a band's value v counts as asinh(v / knee), so
  /// that a few bursts cannot outweigh the rest of the record.
  BandAccumulator(const linalg::Grid& grid, const parallel::Communicator& team,
                  const parallel::Ownership& ownership, std::vector<double> knees);

  /// Adds a panel, with the same arguments as `CorrelationAccumulator::add`.
  void add(const parallel::Panel& panel, std::span<const int> gaps);
  std::vector<Band> finish() && { return averages(/*keep_sums=*/false); }
  std::vector<Band> so_far() { return averages(/*keep_sums=*/true); }

  /// These expose the whole state, for checkpoints. `products()` brings the matrices up to date.
  std::vector<linalg::Matrix>& products();
  std::vector<double>& totals() { return totals_; }
  History& history() { return history_; }

 private:
  std::vector<Band> averages(bool keep_sums);

  std::vector<int> owned_;
  std::vector<double> knees_;
  History history_;
  std::vector<linalg::Matrix> products_;
  std::vector<linalg::ProductSum> pending_;  ///< for each band, what is not yet in its matrix
  std::vector<double> totals_;               ///< [owned node][band][sum, count]
};

}  // namespace noise2net::inference
