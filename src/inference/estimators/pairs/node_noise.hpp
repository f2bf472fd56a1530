#pragma once

#include <span>
#include <vector>

#include "noise2net/inference/correlation.hpp"

namespace noise2net::inference {

/// Estimates each node's noise strength, over their mean, from its mean square step. Empty unless
/// they clearly differ, which uncorrelated samples cannot show. `variances` must leave out what
/// comes from parts of the network drifting apart.
std::vector<double> unequal_noises(const Correlation& correlation,
                                   std::span<const double> variances);

}  // namespace noise2net::inference
