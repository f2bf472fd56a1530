#pragma once

/// The constants that decide the link probabilities. Weights are in standard errors, and the *null
/// peak* is that of the unlinked pairs.
namespace noise2net::inference::tuning {

/// The cells in which pairs are counted. Finer ones blur the peaks less, but slow the fit.
inline constexpr int kMostScatterClasses = 24;
inline constexpr double kNarrowestScatterClass = 0.12;  // in log(standard error)
inline constexpr double kWeightBinWidth = 0.08;         // in asinh(weight); must exceed 1 / 16
/// A screen counts the pairs among this many nodes, or this share if that is more. Fewer save time,
/// but their counts are noisier.
inline constexpr double kFewestPolledNodes = 5000;
inline constexpr double kLeastPolledShare = 0.25;

/// The first guess of the links' weight is at least this, or the fit would start in the null peak.
inline constexpr double kFaintestGuessedWeight = 2;
/// Noise seldom exceeds these weights, so pairs beyond them are counted for a second guess, and for
/// the share of repulsive links.
inline constexpr double kClearLinkWeight = 5;
inline constexpr double kClearRepulsionWeight = 4;
/// If the count finds this many times the few links that the moments do, strong ones swayed those.
inline constexpr double kCountedOverMomentLinks = 2;

/// The priors of `Mixture::Parameter` are weak, and matter only where there are few pairs to learn
/// from. Each has the median of its quantity, and the standard deviation of the logarithm.
struct LogNormal {
  double median, deviation;
};
inline constexpr LogNormal kNullScalePrior{1, 0.5};
inline constexpr LogNormal kNullFloorPrior{0.1, 1.5};
inline constexpr LogNormal kTailFreedomPrior{30, 1.5};
inline constexpr LogNormal kLinkWeightPrior{1, 1};  // times the guess, as are the odds
inline constexpr LogNormal kLinkOddsPrior{1, 2};
inline constexpr LogNormal kLinkSpreadPrior{0.1, 1};
inline constexpr LogNormal kStrayOddsPrior{1e-3, 2};
inline constexpr double kOddsSlopeDeviation = 1;
/// The null peak's floor and offset come from a model that is a little off, so their priors grow
/// with the links' weight. Beside faint links, a free offset would trade with still fainter ones.
inline constexpr double kNullFloorPerWeight = 0.01;
inline constexpr double kNullOffsetPerSquareWeight = 0.002;
inline constexpr double kMostNullOffsetDeviation = 0.3;

/// Links must raise the log-likelihood this much over one peak's, or noise alone would give some.
inline constexpr double kLinkPeakLeastGain = 4;
/// Fainter links lie in the flank of the null peak, so a few clear links are looked for as well.
inline constexpr double kNullFlankWeight = 4;

/// Where the peaks merge, links begin at an edge that is above the noise, and where the usual fit
/// makes them plausible. The odds there pass the rule "auto" unless it expects an F1 over 0.8.
inline constexpr double kMergedLeastEdge = 1.5;
inline constexpr double kMergedLeastProbability = 0.4;
inline constexpr double kMergedOddsAtEdge = 2.0 / 3;
/// The log odds rise this much per standard deviation of all weights. More would feign certainty.
inline constexpr double kMergedLogOddsSlope = 4;

/// The baseline is read at the lowest tenth of the pairs, which are unlinked even in a dense
/// network. Its form is right only to about one part in N, which widens the standard errors.
inline constexpr int kBaselineQuantileDivisor = 10;
inline constexpr double kBaselineQuantileOfNoise = -1.28;  // the same quantile of a normal variable
inline constexpr double kBaselineErrorTimesNodes = 2;

/// Pairs in cells with a lower link probability are never links, which saves computing their own.
inline constexpr double kNegligibleLinkProbability = 1e-4;
/// The rules take no less likely pair: "auto" would flood a poor answer with guesses, and "fdr:Q"
/// would fill up a clear one.
inline constexpr double kAutoLeastProbability = 1.0 / 3;
inline constexpr double kFdrLeastProbability = 0.05;
/// A longer record is advised for this share of `kCleanErrors`, as the forecast is rough.
inline constexpr double kAdvisedShareOfCleanErrors = 0.5;

}  // namespace noise2net::inference::tuning
