#pragma once

#include <span>
#include <vector>

#include "inference/estimators/pairs/descent.hpp"
#include "linalg/spread_sparse.hpp"
#include "noise2net/inference/fit.hpp"
#include "noise2net/inference/link_model.hpp"

namespace noise2net::inference {

/// A `Fit` whose Laplacian stays spread over the ranks.
struct DistributedFit {
  std::vector<linalg::Entry> laplacian;
  linalg::Matrix unconstrained;
  StandardErrors scatter;
  EstimateInfo workings;
  std::vector<double> diagonal{};  ///< [N] L_ii
};

/// These two do for a `DistributedFit` what `fit_laplacian` and `as_estimate` do for a `Fit`.
std::optional<DistributedFit> distributed_fit(const Correlation& correlation,
                                              const FitChoices& choices,
                                              const std::function<void(double fraction)>& progress);
Estimate as_estimate(DistributedFit fit);

/// Takes a list's moments from the covariance matrix, with the mean over the nodes if it `is_held`.
/// Requires a list with consecutive nodes on each rank. The arguments must outlive the object.
class MatrixMoments : public PairMoments {
 public:
  /// Where they take at most this memory, each node gets the products among its features in a
  /// block of its own. A step then needs no entry of the matrix, and is several times as fast.
  static constexpr double kMostBytesPerNode = 64'000;

  /// Collective.
  MatrixMoments(const Correlation& correlation, const PairList& list, bool is_held);

  std::vector<double> squares() const override;
  std::vector<double> overlaps(std::span<const double> unknowns) const override;

 private:
  const Correlation& correlation_;
  const PairList& list_;
  bool is_held_;
  std::optional<std::vector<double>> blocks_;  ///< [owned node][place][place]
};

/// Returns the entry of the Laplacian at each place of the list.
std::vector<linalg::Entry> laplacian_of(const PairList& list, std::span<const double> unknowns);

/// Puts below the diagonal the objective's derivative by the weight of every pair, listed or not.
/// `leaks` are the row sums of `laplacian`, or empty if the mean is not held. Collective.
void find_all_slopes(const Correlation& correlation, linalg::SpreadSparse laplacian,
                     std::span<const double> leaks, const Terms& terms, linalg::Matrix& slopes);

/// Returns the nodes' variances without what comes from parts of the network drifting apart: about
/// one over the diagonal of the inverse covariance matrix. `strengths` are the L_ii. Collective.
std::vector<double> local_variances(const linalg::Matrix& correlation,
                                    std::span<const double> strengths,
                                    std::span<const double> noises);

/// Sets `result` to the fitted Laplacian after a Newton step in each weight without the sign
/// constraint. Its entries scatter evenly about the truth, as those of an inverse do, and its
/// diagonal has the precisions that give their standard errors. `leaks` are as for the slopes, and
/// `local` is from `local_variances`. Collective.
void unconstrain(const Correlation& correlation, linalg::SpreadSparse laplacian,
                 std::span<const double> strengths, std::span<const double> leaks,
                 std::span<const double> local, linalg::Matrix& result);

/// Returns the noises, over their mean, that would make the weights of a fit's links more alike.
/// Empty unless the log weights of links that meet have a covariance above `harmless`. Collective.
std::vector<double> noises_from_weights(const DistributedFit& fit, const LinkModel& model,
                                        double harmless);

}  // namespace noise2net::inference
