#pragma once

#include <span>

#include "noise2net/inference/estimate.hpp"

/// Tells whether the nodes relax by themselves, before a fit and after it.
namespace noise2net::inference {

/// `kHeld` if they may.
CommonMode mode_to_fit(const Correlation& correlation, std::span<const double> variances,
                       Inverse choice);

/// The `leaks` are the row sums of a Laplacian with this `diagonal`.
bool are_negligible(std::span<const double> leaks, std::span<const double> diagonal);

}  // namespace noise2net::inference
