#pragma once

#include <vector>

#include "inference/estimators/screened/neighbourhoods.hpp"
#include "linalg/coded/coded_rows.hpp"

namespace noise2net::inference {

/// A Laplacian L with links among a list of pairs, as the unknowns of a `Descent`.
struct ListedFit {
  const PairList& list;
  std::vector<double> unknowns;
  std::vector<double> square_residuals;  ///< <r_i^2> of each owned node
};

/// The residuals L x of the kept samples, in codes. The vectors are [N].
///
/// The samples lack their mean over the nodes, which only the leaks d would feel. So the residuals
/// are those of L - d d^T / sum(d), which no mean can change.
struct Residuals {
  linalg::CodedRows codes;
  std::vector<double> variances;
  std::vector<double> scales;        ///< two of them turn a product of codes into <r_i r_j>
  std::vector<double> leak_factors;  ///< d / sqrt(sum(d))
};

/// Takes one pass over the samples. Collective.
Residuals residuals_of(const Correlation& correlation, const ListedFit& fit,
                       const PartDone& progress);

}  // namespace noise2net::inference
