// Error bars, prior knowledge, and differences between records or their parts.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>

namespace noise2net::inference::tuning {

/// The bias of an inverse is known only to first order, which diverges for a very short record.
inline constexpr double kMostInflation = 4;
/// With this, a link's standard error is within about 5% of that from the spectrum of the
/// Laplacian, on rings, trees, and random, geometric and scale-free networks, at any sampling
/// interval.
inline constexpr double kNarrowingBySpread = 0.42;
/// The fit's errors come from local variances, which slow modes raise above 1 / L_ii. A link's
/// error grows with this power of that excess. The sign constraint narrows it by the given share
/// for each standard error of shortfall, up to the limit. All are measured on 15 kinds of record,
/// for which they give the error to within 7%.
inline constexpr double kWideningOfFit = 1.07;
inline constexpr double kPowerOfLocalExcess = 0.38;
inline constexpr double kNarrowingByShortfall = 0.3;
inline constexpr double kMostShortfallToNarrow = 0.5;
/// A score of the regression also jumps with the terms that are selected, and with the record's
/// length.
inline constexpr double kWideningOfScores = 1.5;
/// From so many standard errors on, a fitted weight counts as a link when its bias is estimated.
/// Chance takes about one pair for every ten nodes that far.
inline double score_of_fitted_link(int nodes) {
  return std::sqrt(2 * std::log(std::max(nodes, 20)));
}
/// If this share of those links lie within the margin of that score, many others lie below it.
inline constexpr double kShareOfDoubtfulLinks = 0.15;
inline constexpr double kMarginOfFittedLink = 1.5;
/// A pair that did not stand out may have any weight up to about three standard errors.
inline constexpr double kErrorOfUnseenPair = 2;
/// The fit of the allowed pairs is itself too low. So only this share of the gap to their evidence
/// is an offset of the unlinked ones, on geometric graphs with 1.5 to 16 samples per node.
inline constexpr double kShareOfAllowedSurplus = 0.7;
/// A forbidden pair contradicts the prior from this share of the median link on. A known link does
/// if it lies within the given errors of zero, and as many below twice that share.
inline constexpr double kShareOfContradiction = 0.3;
inline constexpr double kErrorsOfAbsentLink = 3;

/// The decays that are tried for the noise if that of a real system does not fit.
inline constexpr std::array kStepsForNoise{1, 2, 3, 4, 6, 8};
/// Relative errors of the noise: from the nodes' precisions, which it depends on more the slower
/// the samples are; from the scheme's uncertain number of steps; and where no decay fits the steps.
inline constexpr double kErrorOfPrecisions = 0.02;
inline constexpr double kErrorOfNoiseInScheme = 0.03;
inline constexpr double kErrorOfNoiseOffModel = 0.1;
/// The nodes that keep some memory are the slow ones, so they stand for all only above this share.
inline constexpr double kShareOfNodesWithMemory = 0.75;
/// The first and last cancel between records that relax alike, and not at all from this difference
/// on.
inline constexpr double kLogOfUnlikeRates = 0.5;
/// Noise with a larger error would drown all changes of the links, so it counts as unknown.
inline constexpr double kMostErrorOfNoise = 0.15;
/// If two records differ in their noise or gain at all, they do by about this in the logarithm.
inline constexpr double kSpreadOfLogNoise = 0.5;

/// Each term of a covariate takes a degree of freedom from the record, which keeps most of them.
inline constexpr double kSamplesPerCovariateTerm = 5;
/// So many trials tell the start that they share from each one's noise. In longer ones it is
/// trifling.
inline constexpr int kTrialsToShowStart = 10;
inline constexpr int kLongestShortTrial = 1000;

/// The error of a block's inverse is known well enough from this many samples per node on.
inline constexpr double kSamplesPerNodeInBlock = 3;
/// If the inverse expects so many wrong links in one part, it leaves hardly any part clean.
inline constexpr double kErrorsWorthFittingParts = 2;
/// A few hundred unlinked pairs show to a few percent how far the standard errors are off.
inline constexpr int kControlPairs = 400;
/// Pairs beyond so many standard errors in the whole record are followed through its parts, as they
/// may be links in some. It goes with `kErrorOfUnseenPair`.
inline constexpr double kScoreToFollow = 3.5;
/// The standard errors are right only to several percent, which many parts would take for
/// variation.
inline constexpr double kLeewayOfVariance = 1.2;
/// The chance of finding any change in a steady record.
inline constexpr double kChanceOfFalseChange = 0.02;
/// With fewer windows, a change would be among the most of their successive differences.
inline constexpr int kWindowsToLearnScatter = 6;
/// Links that share a node scatter together, so about so many count as one independent one.
inline constexpr double kLinksPerFreedom = 1.4;
/// The share of the false discoveries that is set aside for pairs that look unlinked on average.
inline constexpr double kShareForUnlinkedPairs = 0.2;

}  // namespace noise2net::inference::tuning
