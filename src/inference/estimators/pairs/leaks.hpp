#pragma once

#include <span>

#include "noise2net/inference/estimate.hpp"

/// Decides whether the nodes have *leaks*: terms by which they relax without any link.
namespace noise2net::inference {

/// Returns the mode to assume for a fit, which has leaks if that is `kHeld`.
CommonMode mode_to_fit(const Correlation& correlation, std::span<const double> variances,
                       Inverse choice);

/// Returns the mode after a fit that assumed `kHeld`, and gave these `leaks` and entries L_ii.
CommonMode mode_after_fit(Inverse choice, std::span<const double> leaks,
                          std::span<const double> diagonal);

}  // namespace noise2net::inference
