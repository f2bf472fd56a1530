#pragma once

/// The constants that tune the estimators' own decisions, and the warnings about their answers.
namespace noise2net::inference::tuning {

// The inverse.

/// The mean over the nodes wanders freely if its stiffness and its effect on the inverse are below
/// these. Both are near 1 for independent nodes, and near 0 for a random walk.
inline constexpr double kFreeStiffness = 0.02;
inline constexpr double kFreeEffect = 0.5;
/// A node is a combination of others if P_ii <step^2> / 2 exceeds this. Own noise keeps it below 1.
inline constexpr double kDependentNode = 100;

// Common inputs.

/// An input is clearly there if its eigenvalue exceeds the first, and the second times the largest
/// that sampling errors would give.
inline constexpr double kLeastInputStrength = 0.5;
inline constexpr double kInputOverNoise = 1.5;
/// At most so many inputs are separated, and one for so many nodes. More would swallow links.
inline constexpr int kMostCommonInputs = 8;
inline constexpr int kNodesPerCommonInput = 8;
/// An incompletely removed input makes pairs of hubs look repulsive, up to this share of links.
inline constexpr double kRepulsionFromInputs = 0.05;

// The fit's search for unequal noise.

/// Below this autocorrelation, a node's steps do not show its noise, so the weights have to.
inline constexpr double kMemoryForNoiseFromSteps = 0.25;
/// The covariance of the log weights of links that meet, up to which the noise counts as equal.
inline constexpr double kHarmlessWeightCovariance = 0.006;

// Lagged covariances.

/// The logarithm divides errors by the autocorrelation at the lag, so it is refused below this.
inline constexpr double kFaintestMemory = 0.05;
/// The mean over the nodes is used if its square step is within these factors of what their own
/// noise would give. It is less if the mean was subtracted, and more under a common input.
inline constexpr double kLeastStepOfMean = 0.1;
inline constexpr double kMostStepOfMean = 5;
/// An entry so many standard errors below its column's level is left out of that level as a link.
inline constexpr double kBelowColumnLevel = 2.5;
/// A weight is shared unevenly between two directions only beyond about so many standard errors.
inline constexpr double kErrorsForDirection = 3;
/// The regression on sines ends when a pass gains less than this share of what fitting noise would.
inline constexpr double kNegligibleGainOfSines = 0.2;

// Partial coherence.

/// Slight shrinkage of a correlation matrix tells direct links from indirect ones. Strong shrinkage
/// holds up where the record is short or the sensors are noisy.
inline constexpr double kSlightShrinkage = 0.02;
inline constexpr double kStrongShrinkage = 0.6;
/// A band with fewer independent windows is only noise, and is left out.
inline constexpr double kFewestWindows = 8;
/// A random walk doubles its variance from one band to the next. Above this, channels are smooth.
inline constexpr double kGrowthOfWalk = 2.2;
/// The sparse fit's penalty is two standard errors, on both sides of the diagonal.
inline constexpr double kSparsePenalty = 4;
/// With this many pairs, their own median and spread count as much as the sampling error does.
inline constexpr double kPairsToTrustSpread = 30;
/// Scores that spread this many times their sampling error hold links, even without a second peak.
inline constexpr double kSpreadOfHiddenLinks = 1.7;

// Screens.

/// A pair joins the next fit above the first link probability, or above the second if chance alone
/// could have made it stand out. Fitting a pair costs little, and missing a link biases others.
inline constexpr double kProbabilityToFit = 0.001;
inline constexpr double kProbabilityToFitByChance = 0.1;
/// A link that the fit lacks hides or feigns others only by the square of its share in a node's
/// weight. So only a node that lacks more than this share is worth a further screen.
inline constexpr double kLackingShare = 0.15;

/// A warning is given if more than `kImplausibleShare` of the pairs of so many nodes are linked.
/// Fewer nodes are often all linked.
inline constexpr int kFewestNodesToDoubtDensity = 8;

}  // namespace noise2net::inference::tuning
