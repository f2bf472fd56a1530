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

struct FitChoices {
  /// Where the correlation has kept the mean, each node may also relax by itself, unless the mean
  /// wanders freely or this is the pseudo-inverse.
  Inverse inverse = Inverse::kFromData;
  bool equal_noise = false;
  /// A step costs about the square of the weights at a node. With more, the fit gives up.
  double most_weights = HUGE_VAL;
};

/// The Laplacian with no negative weight that minimises trace(L C L) / 2 - trace(D L). With D = I
/// it is the most likely one for consensus dynamics with sigma^2 / 2c = 1. Where the nodes' noise
/// clearly differs, D holds each one's over the mean. It needs no inverse, and so no more samples
/// than nodes. Collective.
std::optional<Fit> fit_laplacian(
    const Correlation& correlation, const FitChoices& choices = {},
    const std::function<void(double fraction)>& progress = [](double) {});

/// Collective.
Estimate as_estimate(Fit fit);

}  // namespace noise2net::inference
