#pragma once

/// The constants that choose between answers: within `auto`, `fit` and `screened`, and among the
/// remedies. F1 scores and errors are those that an answer's own link model expects.
namespace noise2net::inference::tuning {

/// From this F1 score on, links and unlinked pairs count as two distinct peaks. Below it, the score
/// depends too much on the assumed shape of the peaks to speak for an answer.
inline constexpr double kDistinctPeaks = 0.95;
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
/// Two answers have much the same links from this F1 score or recall between them on.
inline constexpr double kMuchTheSameLinks = 0.8;

}  // namespace noise2net::inference::tuning
