#pragma once

#include <vector>

#include "inference/estimators/screened/listed_fit.hpp"
#include "inference/estimators/screened/neighbourhoods.hpp"
#include "linalg/coded/coded_rows.hpp"

namespace noise2net::inference {

/// The residuals L x of the kept samples, in codes. For `kSlope` they are those of the polled
/// nodes, with the samples as a second side.
///
/// The samples lack their mean over the nodes, which only the leaks d would feel. So the residuals
/// are those of L - d d^T / sum(d), which no mean can change.
struct Residuals {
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
