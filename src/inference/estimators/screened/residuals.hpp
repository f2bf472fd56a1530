#pragma once

#include <vector>

#include "inference/estimators/screened/listed_fit.hpp"
#include "inference/estimators/screened/neighbourhoods.hpp"
#include "linalg/coded/coded_rows.hpp"

namespace noise2net::inference {

/// The residuals L x of the kept samples, rounded to codes. For `kSlope` only the polled nodes have
/// them, with their samples as a second side.
///
/// The samples lack their mean over the nodes, which would matter only through the leaks d. So the
/// residuals are those of L - d d^T / sum(d), which do not depend on the mean.
struct Residuals {
  linalg::CodedRows codes;
  std::vector<double> variances;  ///< [N]
  /// [side][N]; the product of two rows' codes, times both their scales, is their covariance.
  std::vector<std::vector<double>> scales;
  std::vector<double> leak_factors;  ///< [N] d / sqrt(sum(d))
};

/// Takes one pass over the samples. The polled nodes come first in the codes. `round` counts
/// from 1. Collective.
Residuals residuals_of(const Correlation& correlation, const ListedFit& fit, Statistic statistic,
                       int round, const PartProgress& progress);

}  // namespace noise2net::inference
