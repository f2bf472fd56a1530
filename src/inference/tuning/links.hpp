// Link probabilities, with weights in standard errors. The *null peak* has the unlinked pairs.
#pragma once

#include <array>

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
/// The search for a peak of repulsive links starts from this share, and from this multiple of the
/// attractive links' weight and its inverse.
inline constexpr double kFirstRepulsiveShare = 0.2;
inline constexpr double kFirstRepulsiveSize = 2;
/// Up to this logarithm of that multiple, the mirror image of the attractive peak serves as well.
inline constexpr double kMirrorTolerance = 0.2;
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
/// Hubs have more links, but need not have them with each other. So a pair's standard error alone
/// never makes a link more likely than this.
inline constexpr double kMostShareFromScatter = 0.8;
/// The null peak's floor and offset come from a model that is a little off, so their priors grow
/// with the links' weight. Beside faint links, a free offset would trade with still fainter ones.
inline constexpr double kNullFloorPerWeight = 0.01;
inline constexpr double kNullOffsetPerSquareWeight = 0.002;
inline constexpr double kMostNullOffsetDeviation = 0.3;

/// Scores have a null peak of a fixed shape, with one of these widths. Their links stay near the
/// clear ones in number and size, or they would take in the echoes. Many links are strays, because
/// a link can be all but invisible in a nonlinear system, and the expected misses must allow for
/// it.
inline constexpr double kTailFreedomOfScores = 20;
inline constexpr std::array kWidthsOfScores{1.0, 1.25, 1.6, 2.0, 2.5};
inline constexpr double kScoreOfLinksDeviation = 0.1;  // of the logarithm, as is the next
inline constexpr double kOddsOfScoresDeviation = 0.5;
inline constexpr double kSpreadOfScores = 0.3;
inline constexpr double kStrayOddsOfScores = 0.4;

/// Links must raise the log-likelihood this much over one peak's, or noise alone would give some.
inline constexpr double kLinkPeakLeastGain = 4;
/// Fainter links lie in the flank of the null peak, so a few clear links are looked for as well.
inline constexpr double kNullFlankWeight = 4;

/// A group of nodes can be coupled too weakly to have any link of the usual weight. The pairs that
/// scatter less than any with this share of that weight get a mixture of their own, if it raises
/// their log-likelihood so much.
inline constexpr double kShareOfUsualLink = 0.5;
inline constexpr double kWeakGroupLeastGain = 12;

/// Where the peaks merge, links begin where the usual fit makes them plausible, but within these
/// standard deviations of all weights above their mean. Fewer nodes than the third constant link a
/// larger share of their pairs, so if the links are faint, those bounds shrink with their number.
inline constexpr double kMergedLowestEdge = 1;
inline constexpr double kMergedHighestEdge = 1.75;
inline constexpr double kMergedFewNodes = 30;
/// A few strong links raise that edge. So pairs beyond this many standard errors are kept in any
/// case, up to one for each node. The odds at the edge pass the rule "auto" unless it expects an F1
/// over 0.8.
inline constexpr double kMergedClearWeight = 2;
inline constexpr double kMergedLeastProbability = 0.4;
inline constexpr double kMergedOddsAtEdge = 2.0 / 3;
/// The least edge in results that have `EstimateInfo::has_plain_edge`.
inline constexpr double kPlainLeastEdge = 1.5;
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
/// Beyond this factor, the forecast rests on the tails of the peaks, which the record does not
/// show.
inline constexpr double kMostAdvisedFactor = 300;

}  // namespace noise2net::inference::tuning
