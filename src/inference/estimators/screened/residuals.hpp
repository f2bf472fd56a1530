#pragma once

#include <vector>

#include "inference/estimators/screened/neighbourhoods.hpp"
#include "linalg/coded/coded_rows.hpp"

namespace noise2net::inference {

/// How a screen estimates the weight of a pair from the fitted one, w, and the residuals r = L x.
enum class Statistic {
  /// 2 w + <r_i r_j>, from 2 L - L C L. That is a step of Newton's iteration for the inverse of C,
  /// which leaves only the square of the error of L.
  kInverse,
  /// w plus a step down the slope of the fit's objective, from <x_i r_j> + <r_i x_j>.
  kSlope,
};

/// A Laplacian L with links among a list of pairs. The vectors after the first are [N].
struct ListedFit {
  const PairList& list;
  std::vector<double> unknowns{};          ///< of a `Descent`
  std::vector<double> square_residuals{};  ///< <r_i^2>
  std::vector<double> local_variances{};   ///< without what comes from parts drifting apart
  std::vector<double> noises{};            ///< over their mean; empty unless they clearly differ
};

/// The residuals L x of the kept samples, in codes, and for `kSlope` the samples as a second side.
///
/// The samples lack their mean over the nodes, which only the leaks d would feel. So the residuals
/// are those of L - d d^T / sum(d), which no mean can change.
struct Residuals {
  Statistic statistic;
  linalg::CodedRows codes;
  std::vector<double> variances;  ///< [N]
  /// [side][N]; those of two rows turn the product of their codes into their covariance.
  std::vector<std::vector<double>> scales;
  std::vector<double> leak_factors;  ///< [N] d / sqrt(sum(d))
};

/// Takes one pass over the samples. Collective.
Residuals residuals_of(const Correlation& correlation, const ListedFit& fit, Statistic statistic,
                       const PartDone& progress);

}  // namespace noise2net::inference
