// The choice between answers, by the F1 scores and errors that their own link models expect.
#pragma once

#include "inference/tuning/allowance.hpp"

namespace noise2net::inference::tuning {

/// Rounded samples are summed again in double precision if they bias a weight by more than this.
inline constexpr double kHarmlessRoundingShare = 0.002;

/// From this F1 score on, links and unlinked pairs count as two distinct peaks. Below it, the score
/// depends too much on the assumed shape of the peaks to speak for an answer.
inline constexpr double kDistinctPeaks = 0.95;
/// From this one on, an answer outlives a failed check if partial coherence confirms its links.
inline constexpr double kF1ToOutliveFailure = 0.9;
/// F1 scores this close count as equal, so that one doubtful link does not decide.
inline constexpr double kF1Tie = 0.002;
/// A phase with a larger variance about the mean phase is unlocked. An even spread has pi^2 / 3.
inline constexpr double kUnlockedVariance = 1;

/// With fewer samples per node, every node looks like a combination of the others, so `auto` does
/// not take that for a fault of the recording.
inline constexpr double kBarelyInvertible = 1.1;
/// From this many samples per node on, the inverse scatters little more than a fit. It cannot then
/// overlook all links, and is accurate enough for the check to test it.
inline constexpr double kAmpleSamplesPerNode = 8;
/// A sparse network leaves the fit about 30 weights per node. With twice that, the sign constraint
/// does little and costs much, so the fit gives up unless it is small in any case.
inline constexpr double kMostWeightsPerNode = 60;
inline constexpr double kAlwaysCheapWeights = 50'000;
/// `screened` keeps its second, sharper answer unless that expects this many times the errors.
inline constexpr double kClearlyMoreErrors = 1.25;

/// Common inputs are fitted to the inverse, which is mostly noise with fewer samples per node.
inline constexpr double kSamplesPerNodeToSeparate = 2;
/// Partial coherence takes the median pair to be unlinked, so it cannot judge an answer that links
/// more than the first share of all pairs. Above the second, a common input is the likelier cause.
inline constexpr double kDenseShare = 0.3;
inline constexpr double kImplausibleShare = 0.75;
/// Without the general test, an unclear answer that links more needs the support of the bands.
inline constexpr double kMostShareUntested = 0.5;
/// An answer that has more errors than this, given those that it expects, is overconfident. Two
/// answers disagree if they differ by more, given what both expect.
inline constexpr Allowance kHonestErrors{5, 2};
/// A remedy that sees no link at all overrules one that does only in so long a record. In a shorter
/// one it may see too little, and measured data may hide its memory.
inline constexpr double kSamplesToDenyLinks = 2000;
/// Lattices and networks of neighbours in space have a lower clustering coefficient than this.
inline constexpr double kClusteringOfSharedSignals = 0.75;
/// Nodes with a higher autocorrelation relax too slowly for the bands of partial coherence.
inline constexpr double kLongestMemoryInBands = 0.85;
/// Links where another answer sees none must recur so often in the halves, beyond chance.
inline constexpr double kLeastRecurrence = 0.25;
/// Two answers have much the same links from this F1 score or recall between them on.
inline constexpr double kMuchTheSameLinks = 0.8;

}  // namespace noise2net::inference::tuning
