#pragma once

#include <span>
#include <vector>

#include "noise2net/inference/correlation.hpp"

namespace noise2net::inference {

/// Each node's noise strength over their mean, from its mean square step. Empty unless they clearly
/// differ, which samples too far apart to remember one another cannot show. `variances` are the
/// nodes' local ones.
std::vector<double> unequal_noises(const Correlation& correlation,
                                   std::span<const double> variances);

}  // namespace noise2net::inference
