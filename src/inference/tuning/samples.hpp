// Samples and their conditioning.
#pragma once

#include "inference/tuning/allowance.hpp"

namespace noise2net::inference::tuning {

/// A channel that changes under this share as often as the others is a marker, not a noisy node.
inline constexpr double kMarkerChangeShare = 0.05;
/// A channel with under this share of the median channel's values costs the others many samples. It
/// is dropped if its runs of values are too short on average, or too few samples would be left.
inline constexpr double kSparseChannelShare = 0.25;
inline constexpr int kSparseChannelRun = 2;
inline constexpr int kSparseChannelSamplesPerNode = 10;
/// Fingerprints this close mark a copy of a channel, even one rounded to single precision.
inline constexpr double kCopyTolerance = 1e-7;
/// A sample that lacks more of its values is not filled in: the channels would look linked.
inline constexpr double kMostMissingShareToFill = 0.5;

/// Values are wrapped phases if they span one period, and a channel that usually moves slowly jumps
/// by nearly that much. Looser limits would take any bounded noise for phases.
inline constexpr double kWrappedMostSpan = 1.001;  // in periods, with room for rounding
inline constexpr double kWrappedLeastJump = 0.9;   // in periods
inline constexpr double kWrappedStepsPerPeriod = 5;

/// Tails are heavy if the burstiness exceeds 1 by a harmless amount plus some standard errors. The
/// limit for the second worst channel is wider than for the median one, as extremes scatter more.
inline constexpr Allowance kMedianChannelTails{0.03, 2};
inline constexpr Allowance kSecondWorstChannelTails{0.2, 6};

/// Steps this many times off the median channel's get a warning; mere unequal noise should not.
inline constexpr double kScaleWarningFactor = 5;
/// One drifting channel pulls the mean along, so that all others seem to drift alike. The warning
/// therefore names only the trends with this many times the median variance, if there are any.
inline constexpr double kOutstandingTrendFactor = 4;
/// About a straight line, the random walk of the mean of n nodes over T samples has a variance of
/// <step^2> T / 15n on average, and seldom under a seventh of that: <step^2> T / n over this.
inline constexpr double kLeastWalkVarianceDivisor = 100;

/// A lag is too long if the autocorrelation a is clearly below 0.5 at any node, or below 0.7 on
/// average, since the logarithm then magnifies errors. `LagSurvey` measures a (1 + a).
inline constexpr double kLagLeastGrowthOfAnyNode = 0.75;
inline constexpr double kLagLeastMeanGrowth = 1.2;
/// The standard errors by which a node must fall short of that limit, and by which its increments
/// must grow with the lag at all. With fewer, the noise of one node in many would choose the lag.
inline constexpr double kLagShortfallErrors = 2;
inline constexpr double kLagGrowthErrors = 3;

}  // namespace noise2net::inference::tuning
