#pragma once

#include <span>
#include <vector>

#include "noise2net/inference/correlation.hpp"
#include "noise2net/linalg/sparse.hpp"

namespace noise2net::inference {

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

}  // namespace noise2net::inference
