// The estimators, apart from the regression.
#pragma once

namespace noise2net::inference::tuning {

// ---- Fits to lists of pairs.

/// A rough fit leaves no weight further from its optimum than about this many standard errors.
inline constexpr double kShareOfErrorLeftByFit = 0.05;

/// Leaks could fit only noise if the mean varies this many times more than that of independent
/// nodes, and as much as a random walk. One walk in a thousand has under a tenth of its expected
/// variance, so that is divided by 1 + slack / sqrt(segments).
inline constexpr double kWanderingMeanFactor = 10;
inline constexpr double kWanderingMeanSlack = 9;
/// Leaks below this share of the nodes' link weights count as none, since noise alone fits some.
inline constexpr double kNegligibleLeakShare = 0.02;
/// Only a mean with under this share of the median node's variance gives the levels of the
/// unconstrained weights with less noise than an entry has.
inline constexpr double kFirmMeanVarianceShare = 0.5;
/// The variance of a pair's difference shares the noise of its gradient, and would skew its weight.
/// So it is the curvature only for nodes that drift apart, with this many times the local variance.
inline constexpr double kDriftingPairFactor = 3;

/// Noise counts as unequal only beyond this many standard errors, or chance would often cause a
/// second fit, and beyond a harmless variance of its logarithm.
inline constexpr double kUnequalNoiseErrors = 3;
inline constexpr double kHarmlessLogNoiseVariance = 0.1 * 0.1;
/// One rate describes a node only to this relative error. A low autocorrelation magnifies that, and
/// one below 1 - `kMostDecayPerSample` tells nothing more of the rate.
inline constexpr double kSingleRateError = 0.1;
inline constexpr double kMostDecayPerSample = 0.98;

/// The noise is read from likely links only. Unequal noise itself makes weak false links, and of
/// imprecise links only the strong are found, so both kinds are left out.
inline constexpr double kNoiseLinkLeastProbability = 0.5;
inline constexpr double kNoiseLinkLeastWeight = 0.5;  // of the median weight
inline constexpr double kNoiseLinkMostError = 0.6;    // of that least weight
/// At least this share of the log weights' variance is the links' own, so the ridge stays positive.
inline constexpr double kLeastOwnWeightVariance = 0.1;

/// A screen finds this many new partners for a usual node. With fewer, more screens are needed, and
/// the fit's memory grows with their square.
inline constexpr double kScreenPartnersPerNode = 20;
/// A node's variance beyond this many times 1 / <r_i^2> comes from parts that drift apart.
inline constexpr double kScreenMostLocalVariance = 1.5;
/// In standard deviations. With 31 levels, this step loses the least of a normal variable: 0.4%.
inline constexpr double kResidualCodeStep = 0.195;
/// Noise alone may explain this share of the pairs that are fitted. More would feign faint links.
inline constexpr double kScreenMostChanceShare = 0.5;

/// The ridge makes scores that are much alike share their weight in a blend.
inline constexpr double kBlendRidge = 0.3;
/// Fewer pairs are too few to learn weights from, so the scores count equally.
inline constexpr double kBlendFewestPairs = 10;

// ---- The inverse.

/// The mean over the nodes wanders freely if its stiffness and its effect on the inverse are below
/// these. Both are near 1 for independent nodes, and near 0 for a random walk.
inline constexpr double kFreeStiffness = 0.02;
inline constexpr double kFreeEffect = 0.5;
/// A node is a combination of others if P_ii <step^2> / 2 exceeds this. Own noise keeps it below 1.
inline constexpr double kDependentNode = 100;

// ---- Common inputs.

/// An input is clearly there if its eigenvalue exceeds the first, and the second times the largest
/// that sampling errors would give.
inline constexpr double kLeastInputStrength = 0.5;
inline constexpr double kInputOverNoise = 1.5;
/// At most so many inputs are separated, and one for so many nodes. More would swallow links.
inline constexpr int kMostCommonInputs = 8;
inline constexpr int kNodesPerCommonInput = 8;
/// An incompletely removed input makes pairs of hubs look repulsive, up to this share of links.
inline constexpr double kRepulsionFromInputs = 0.05;
/// Where links may repel, they do if most entries with the wrong sign exceed this share of the
/// median link. The entries that a nonlinearity or unequal noise leaves are mostly smaller.
inline constexpr double kRepulsivePeakWeight = 0.25;

// ---- The fit's search for unequal noise.

/// Below this autocorrelation, a node's steps do not show its noise, so the weights have to.
inline constexpr double kMemoryForNoiseFromSteps = 0.25;
/// The covariance of the log weights of links that meet, up to which the noise counts as equal.
inline constexpr double kHarmlessWeightCovariance = 0.006;

// ---- Lagged covariances.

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
/// An arc is clear if it has this share of its pair's weight, which chance seldom gives it. With
/// fewer clear arcs than the next share, the links are reported as pairs.
inline constexpr double kShareOfClearDirection = 2.0 / 3;
inline constexpr double kLeastShareOfClearArcs = 0.1;
/// With a longer mean square step, in rad^2, the sines at one sample say too little of the forces
/// until the next, and the inverse finds undirected links better.
inline constexpr double kLongestSquareStepOfPhase = 1.3;
/// The regression on sines ends when a pass gains less than this share of what fitting noise would.
inline constexpr double kNegligibleGainOfSines = 0.2;

// ---- Partial coherence.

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
/// Pairs beyond so many standard errors, less those as far on the other side, count faint links.
/// They are there if the count is so many of its own standard errors.
inline constexpr double kScoreOfFaintLink = 2;
inline constexpr double kErrorsOfFaintLinks = 3;
/// Scores that spread this many times their sampling error hold links, even without a second peak.
inline constexpr double kSpreadOfHiddenLinks = 1.7;

// ---- Screens.

/// Among thousands of nodes, a pair needs about so many standard errors to be a likely link. It
/// needs fewer if one of its nodes may get more than so many partners.
inline constexpr double kScoreToSiftFor = 4.8;
inline constexpr double kPartnersOfHub = 1.5 * kScreenPartnersPerNode;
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
