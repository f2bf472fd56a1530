#pragma once

#include "noise2net/inference/mixture.hpp"

namespace noise2net::inference {

/// As `fit_mixture`, where the counts near zero are from a sample of the pairs, times `scaled_up`.
Mixture fit_scaled_up_mixture(std::span<const Cell> cells, double scaled_up);

}  // namespace noise2net::inference
