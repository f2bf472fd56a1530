#pragma once

#include <span>
#include <utility>
#include <vector>

#include "noise2net/inference/fit.hpp"
#include "noise2net/inference/link_model.hpp"
#include "noise2net/linalg/sparse.hpp"

namespace noise2net::inference {

using NodePair = std::pair<int, int>;

/// trace(L C L) / 2 - trace(D L), plus a penalty on each weight, over the Laplacians L with links
/// among some pairs only.
///
/// Its *unknowns* are each node's rate of relaxing by itself, if
/// the mean is held, and then each pair's weight. All members are collective.
class FitObjective {
 public:
  /// `noises` is the diagonal of D. `correlation` must outlive the objective.
  FitObjective(const Correlation& correlation, bool held, std::vector<double> noises,
               double penalty, std::vector<NodePair> pairs);

  const std::vector<double>& noises() const { return noises_; }
  void set_noises(std::vector<double> noises) { noises_ = std::move(noises); }
  double penalty() const { return penalty_; }
  const std::vector<NodePair>& pairs() const { return pairs_; }
  std::size_t leaks() const { return leaks_; }
  /// The second derivative along each unknown.
  const std::vector<double>& curvatures() const { return curvatures_; }

  const linalg::Sparse& laplacian(std::span<const double> unknowns);
  std::vector<double> gradient(std::span<const double> unknowns);
  /// Puts below the diagonal the derivative by the weight of every pair, listed or not.
  void all_slopes(std::span<const double> unknowns, linalg::Matrix& slopes);

 private:
  struct Places {
    std::size_t forth;
    std::size_t back;
  };

  void lay_out();
  void find_curvatures();
  /// The part of a pair's slope that needs no product.
  double plain_slope(std::span<const double> unknowns, NodePair pair) const;

  const Correlation* correlation_;
  std::size_t leaks_;
  std::vector<double> noises_;
  double penalty_;
  std::vector<NodePair> pairs_;
  linalg::Sparse laplacian_;  ///< each row begins with its diagonal entry
  std::vector<Places> places_;
  std::vector<double> curvatures_;
};

/// The variances without what comes from parts of the network drifting apart: about one over the
/// diagonal of the inverse correlation matrix. Collective.
std::vector<double> local_variances(const linalg::Matrix& correlation,
                                    const linalg::Sparse& laplacian,
                                    std::span<const double> noises);

/// Sets `result` to the fitted Laplacian with the weight added back that the sign constraint has
/// held from each pair. Its entries then scatter evenly about the truth, as those of an inverse do,
/// and its diagonal has the precisions that this scatter goes by.
///
/// Each row of `laplacian` must begin with its diagonal entry. `leaks` are its row sums, or empty
/// if the mean is not held. `local` is from `local_variances`. Collective.
void unconstrain(const Correlation& correlation, const linalg::Sparse& laplacian,
                 std::span<const double> leaks, std::span<const double> local,
                 linalg::Matrix& result);

/// Each node's noise strength over their mean, from its mean square step. Empty unless they clearly
/// differ, which uncorrelated samples cannot show. `variances` are from `local_variances`.
std::vector<double> unequal_noises(const Correlation& correlation,
                                   std::span<const double> variances);

/// The noise strengths over their mean that would make the weights of a fit's links more alike.
/// Empty unless the log weights of links that meet have a covariance above `harmless`. Collective.
std::vector<double> noises_from_weights(const Fit& fit, const LinkModel& model, double harmless);

}  // namespace noise2net::inference
