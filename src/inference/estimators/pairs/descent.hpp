#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "inference/estimators/pairs/pair_list.hpp"
#include "inference/estimators/pairs/terms.hpp"
#include "inference/tuning/estimators.hpp"

/// Minimises trace(L C L) / 2 - trace(D L) over the Laplacians L with links among a list of pairs.
///
/// There is an *unknown* u at each place of the list, and a *feature* f of the samples x. At a
/// node's own place they are its leak and x_i; at a pair's, its weight and x_i - x_j. Then
/// trace(L C L) is the sum of the mean squares of the *residuals* r_i = (L x)_i = sum of u f.
namespace noise2net::inference {

/// The moments of the samples that the objective needs, for each place of a list. Collective.
class PairMoments {
 public:
  virtual ~PairMoments() = default;
  virtual std::vector<double> squares() const = 0;                                   ///< <f^2>
  virtual std::vector<double> overlaps(std::span<const double> unknowns) const = 0;  ///< <r_i f>
};

struct Descent {
  static constexpr int kMostSteps = 50'000;

  std::vector<double> unknowns;
  double stiffness = 4;  ///< a bound on the curvature in any direction, over that along the axes
  int steps = 0;
  double residual = 0;  ///< the steepest slope that an unknown could still follow
};

/// Returns the divisor that turns a pair's slope into a change of its weight, given the sum of its
/// nodes' `local` variances and the variance of their `difference`.
inline double curvature_of_pair(double local, double difference) {
  return std::max(local, difference / tuning::kDriftingPairFactor);
}

/// Gives an `Error` unless all `sizes`, such as the nodes' variances, are positive and finite.
void check_fluctuation(std::span<const double> sizes);

/// Descends until the residual is within `tolerance`, or the steps are used up. Collective.
void descend(const PairList& list, const PairMoments& moments, const Terms& terms, double tolerance,
             Descent& descent);

}  // namespace noise2net::inference
