#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "inference/estimators/pairs/pair_list.hpp"

/// Minimises trace(L C L) / 2 - trace(D L) over the Laplacians L with links among a list of pairs.
///
/// There is an *unknown* u at each place of the list, and a *feature* f of the samples x. At a
/// node's own place they are its leak and x_i; at a pair's, its weight and x_i - x_j. Then
/// trace(L C L) is the sum of the mean squares of the *residuals* r_i = (L x)_i = sum of u f.
namespace noise2net::inference {

/// All that the objective needs of the samples. Both members give a value for each place of a
/// list, and are collective.
class PairMoments {
 public:
  virtual ~PairMoments() = default;
  /// <f^2>
  virtual std::vector<double> squares() const = 0;
  /// <r_i f>
  virtual std::vector<double> overlaps(std::span<const double> unknowns) const = 0;
};

/// The rest of the objective.
struct Terms {
  enum class Leaks { kNone, kPositive, kSigned };

  std::vector<double> noises;  ///< [N], the diagonal of D
  Leaks leaks = Leaks::kNone;
  double leak_share = 1;  ///< of a node's noise, that its own feature can see
  double penalty = 0;     ///< for each unit of weight
};

struct Descent {
  static constexpr int kMostSteps = 50'000;

  std::vector<double> unknowns;
  double stiffness = 4;  ///< a bound on the curvature in any direction, over that along the axes
  int steps = 0;
  double residual = 0;  ///< the steepest slope that an unknown could still follow
};

/// What turns a pair's slope into the weight that it asks for: the sum of its nodes' `local`
/// variances. The variance of their `difference` shares the noise of the slope, and would skew the
/// weight; so it takes over only for nodes that drift apart.
inline double curvature_of_pair(double local, double difference) {
  return std::max(local, difference / 3);
}

/// Gives an `Error` unless each node has a positive and finite one of these measures of its noise.
void check_fluctuation(std::span<const double> sizes);

/// Goes on until the residual is within `tolerance`, or the steps are used up. Collective.
void descend(const PairList& list, const PairMoments& moments, const Terms& terms, double tolerance,
             Descent& descent);

}  // namespace noise2net::inference
