#pragma once

#include "noise2net/inference/estimate.hpp"

namespace noise2net::inference {

/// Estimates a directed Laplacian from time-lagged covariance matrices (Ching and Tam, 2017).
///
/// With K(l) = <x(t + l) x(t)^T>, the propagator over l samples is A = K(l) inverse(K(0)) or, if
/// `correlation` has increments at l and 2 l, A = K(2 l) inverse(K(l)), which white measurement
/// noise does not bias. The estimate is -log(A) / l, so rates and `node_noise` are per sample.
///
/// `inverse` is the result of `estimate_laplacian` for the same `correlation`. Throws an `Error` if
/// the autocorrelation at the lag is too low for the logarithm. Collective.
Estimate estimate_from_lags(const Correlation& correlation, Estimate inverse);

}  // namespace noise2net::inference
