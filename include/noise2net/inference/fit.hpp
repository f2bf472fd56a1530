#pragma once

#include <functional>

#include "noise2net/inference/estimate.hpp"
#include "noise2net/linalg/sparse.hpp"

namespace noise2net::inference {

/// The fit has converged when no derivative of its objective, which is 2 for each pair of an empty
/// network, says by more than this that a weight should change.
inline constexpr double kFitTolerance = 1e-9;

/// An `Estimate` whose Laplacian is still sparse, so that it can be judged in less memory.
struct Fit {
  linalg::Sparse laplacian;
  linalg::Matrix unconstrained;
  Scatter scatter;
  Workings workings;
};

/// The Laplacian with no negative weight that minimises trace(L C L) / 2 - trace(L), the most
/// likely one for consensus dynamics with sigma^2 / 2c = 1. It needs no inverse, and so no more
/// samples than nodes. Where the correlation has kept the mean, each node may also relax by itself,
/// unless that wanders freely or `choice` is the pseudo-inverse. A step costs about the square of
/// the weights at a node, so it gives up if more than `most_weights` are positive. Collective.
std::optional<Fit> fit_laplacian(
    const Correlation& correlation, Inverse choice, double most_weights = HUGE_VAL,
    const std::function<void(double fraction)>& progress = [](double) {});

/// Collective.
Estimate as_estimate(Fit fit);

}  // namespace noise2net::inference
