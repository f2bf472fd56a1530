#pragma once

/// The constants of the tests of the model. Each test divides a departure by what it allows, and so
/// fails above 1. `bench/run.sh departures false-alarms` measures the effect of a change.
namespace noise2net::inference::tuning {

/// Allows a fixed amount, and more in proportion to a standard error or a count. Without the first,
/// a long record would fail for a trifle; without the second, a short one would for its noise.
struct Allowance {
  double fixed;
  double proportional;

  constexpr double operator()(double amount) const { return fixed + proportional * amount; }
};

/// The check follows so many nodes in time, and the pairs that the probes form with all nodes, in
/// about so many samples. That keeps its cost proportional to N, and independent of the length.
inline constexpr int kFollowedNodes = 64;
inline constexpr int kProbeNodes = 16;
inline constexpr int kProbedSamples = 20'000;
/// A shorter panel has too few steps at the longest lag, of 32 samples.
inline constexpr int kShortestProbedPanel = 48;

/// scales: the ratio of the largest usual step to the least. Hubs and unequal noise give up to 10.
inline constexpr double kWidestStepRatio = 30;
/// colour, rhythm: a positive correlation between steps, given its standard error.
inline constexpr Allowance kStepCorrelation{0.05, 6};
/// rhythm: a negative autocorrelation, given its standard error and the bias that centring leaves.
inline constexpr Allowance kNegativeAutocorrelation{0.01, 3};
/// sensors: the share of a square step that does not grow with the lag, given its standard error.
inline constexpr Allowance kShareOfSensorNoise{0.4, 4};
/// sensors: below this autocorrelation, the nodes' fast modes look just like measurement noise.
inline constexpr double kLeastMemoryForSensors = 0.35;

/// drift: a value settles within a panel if its square steps there add up to this many times its
/// variance. A random walk has 6.
inline constexpr double kSettledSteps = 40;
/// drift: a settled value drifts if its variance over the record is this many times that within a
/// panel. One node without links fails the test alone, so it is allowed more than a link.
inline constexpr double kDriftOfLink = 1.6;
inline constexpr double kDriftOfLoneNode = 3;
/// direction, halves: the lead and the change that a link may have, as shares of its partial
/// correlation, beyond so many standard errors. A one-way link has a lead of about 1.
inline constexpr double kHarmlessLead = 0.25;
inline constexpr double kHarmlessChange = 0.4;
inline constexpr double kErrorsOfOddLink = 3;
/// drift, direction, halves: how many of the probes' links may be odd. One alone never fails.
inline constexpr Allowance kOddLinks{1.5, 0.1};

/// signs, leftovers: an entry is clearly not zero beyond so many standard errors, or else this far
/// beyond the largest that chance gives among all pairs.
inline constexpr double kClearEntry = 5.5;
inline constexpr double kBeyondChance = 0.4;
/// signs, leftovers: entries below this share of the median link are ignored, since a slight
/// nonlinearity leaves such entries.
inline constexpr double kTriflingWeight = 0.08;
/// signs, leftovers: how many weak entries may be unexplained, given the number of links.
inline constexpr Allowance kUnexplainedEntries{2.5, 0.01};

/// gains: a row's sum may be negative by a share of its diagonal entry, plus standard errors.
inline constexpr double kHarmlessRowSum = 0.1;
inline constexpr double kErrorsOfRowSum = 4;
/// gains: how many rows may be beyond that, given the number of nodes.
inline constexpr Allowance kNegativeRows{1.5, 0.03};
/// inputs: among fewer nodes, the links themselves can look like a term of rank one.
inline constexpr int kFewestNodesForInputs = 10;
/// inputs: a term is the known offset of a subtracted mean if its signs are this one-sided.
inline constexpr double kOneSidedSigns = 0.8;
/// inputs: links within so many standard errors of zero add up to a term like a common input's, so
/// the test allows more, given their share among the links.
inline constexpr double kFaintLink = 4;
inline constexpr Allowance kInputFromFaintLinks{0.2, 1};
/// reference, coherence: the errors that one answer may have, given those that another expects.
inline constexpr Allowance kComparableErrors{2, 2};

}  // namespace noise2net::inference::tuning
