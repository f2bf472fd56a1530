#pragma once

#include "noise2net/inference/estimate.hpp"

namespace noise2net::inference {

/// Directed links from how the state at one time foretells the next (Ching and Tam, 2017).
///
/// With K(l) = <x(t + l) x(t)^T>, the propagator over the lag is A = K(l) inverse(K(0)) or, if the
/// correlation has increments at l and 2 l, A = K(2 l) inverse(K(l)), which white measurement noise
/// does not bias. The estimate is -log(A) / l, so rates and `node_noise` are per sample.
///
/// `inverse` is what `estimate_laplacian` makes of the same correlation. Samples
/// too far apart to foretell each other give an `Error`. Collective.
Estimate estimate_from_lags(const Correlation& correlation, Estimate inverse);

}  // namespace noise2net::inference
