#pragma once

#include <functional>

#include "noise2net/inference/estimate.hpp"
#include "noise2net/linalg/sparse.hpp"

namespace noise2net::inference {

/// The fit has converged when no component of its projected gradient exceeds this in magnitude. For
/// scale, that magnitude is 2 for each pair of an empty network.
inline constexpr double kFitTolerance = 1e-9;

/// The result of the fit: an `Estimate` whose Laplacian is still sparse, which saves memory.
struct Fit {
  linalg::Sparse laplacian;      ///< N x N, divided by sigma^2 / 2c
  linalg::Matrix unconstrained;  ///< N x N, as `Estimate::unconstrained`
  StandardErrors scatter;        ///< standard errors of `unconstrained`
  EstimateInfo workings;
};

/// The options of `fit_laplacian`.
struct FitChoices {
  /// If the `Correlation` has kept a mean that the data do not lack, the fit gives each node a leak
  /// term, unless this is `kPseudo`, or it is `kFromData` and the mean is a random walk.
  Inverse inverse = Inverse::kFromData;
  bool equal_noise = false;  ///< assume the same noise intensity at all nodes
  /// The fit gives up if the whole network has more positive weights than this, since the cost of a
  /// step grows with the square of their number at a node.
  double most_weights = HUGE_VAL;
  /// What each unit of weight adds to the objective, which leaves doubtful pairs without one.
  double penalty = 0;
  bool signed_leaks = false;  ///< let leak terms be negative, as channels of unequal gain need
  double tolerance = kFitTolerance;
  std::vector<double> noises{};  ///< [N] the intensities over their mean, if they are known
  /// If it is set, forbidden pairs get no weight in the Laplacian, and known links no `penalty`.
  std::shared_ptr<const Prior> prior{};
  /// Once it has taken `patience` steps, the fit is content with this tolerance, if that is larger.
  double rough_tolerance = 0;
  int patience = 0;
};

/// Fits the Laplacian L with non-negative weights that minimises trace(L C L) / 2 - trace(D L), for
/// the covariance matrix C. With D = I this is the maximum-likelihood estimate for consensus
/// dynamics with sigma^2 / 2c = 1. If the noise intensities clearly differ, the diagonal D holds
/// them divided by their mean. Nothing is inverted, so there may be fewer samples than nodes. The
/// result is empty if `choices.most_weights` is exceeded. Collective.
std::optional<Fit> fit_laplacian(
    const Correlation& correlation, const FitChoices& choices = {},
    const std::function<void(double fraction)>& progress = [](double) {});

/// Makes the Laplacian dense, and adds a warning if the fit did not converge. Collective.
Estimate as_estimate(Fit fit);

}  // namespace noise2net::inference
