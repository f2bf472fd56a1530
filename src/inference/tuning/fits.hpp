#pragma once

/// The constants that decide what the fit, the screens and the blend of scores give.
namespace noise2net::inference::tuning {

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

}  // namespace noise2net::inference::tuning
