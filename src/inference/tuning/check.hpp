// The tests of the model. Each divides a departure by what it allows, and so fails above 1.
#pragma once

#include <array>

#include "inference/tuning/allowance.hpp"

namespace noise2net::inference::tuning {

/// The check follows so many nodes in time, and the pairs that the probes form with all nodes, in
/// about so many samples. That keeps its cost proportional to N, and independent of the length.
inline constexpr int kFollowedNodes = 64;
inline constexpr int kProbeNodes = 16;
inline constexpr int kProbedSamples = 20'000;
/// A run of the paper's model has to simulate them again, and misfits only grossly if at all.
inline constexpr int kProbedSamplesOfModel = 4000;
/// Each panel is centred by itself, which would bias the autocorrelations of a shorter one.
inline constexpr int kShortestProbedPanel = 48;

/// fit: steps are correlated for about so many pairs, which some probes form with all nodes. A lag
/// needs so many steps, and the inverse so many samples for each node.
inline constexpr int kPairsWithSteps = 6000;
inline constexpr int kFewestColumnsOfSteps = 4;
inline constexpr int kMostColumnsOfSteps = 32;
inline constexpr double kFewestTestedSteps = 30;
inline constexpr double kSamplesPerNodeToTestFit = 2.5;
/// fit: with fewer samples per node, it must allow for so much bias that other tests can be
/// sharper.
inline constexpr double kSamplesPerNodeForSharpFit = 32;
/// fit: nodes that retain less of their value from one sample to the next are not tested, unless
/// they swing back so far that the model cannot hold.
inline constexpr double kLeastRetainedShare = 0.07;
inline constexpr double kRetainedShareOfSwings = -0.15;
/// fit: per sample, the rate beyond which a node's steps do not show its noise, and the highest
/// that a node is given.
inline constexpr double kRateThatHidesNoise = 3.5;
inline constexpr double kHighestRate = 30;
/// fit: the share by which the nodes' noise may fail to give their square steps.
inline constexpr double kHarmlessErrorOfSteps = 0.015;
/// fit: the decays that are tried. With more steps per sample, the scheme's is like the first.
inline constexpr std::array kStepsOfScheme{0, 1, 2, 4};
/// fit: the logarithm of a square step over its prediction, for a node and for the nodes' mean, and
/// the share of the links' strength that is contradicted, each given its standard error.
inline constexpr Allowance kMisfitOfNodes{0.06, 2};
inline constexpr Allowance kMisfitOfMean{0.2, 6};
inline constexpr Allowance kMisfitOfLinks{0.1, 3};
/// fit: a pair is odd beyond a share of a link's partial correlation, plus standard errors. The
/// third constant stands in for that if there is no link, and the last allows a few odd pairs.
inline constexpr double kHarmlessShareOfPair = 0.15;
inline constexpr double kErrorsOfOddPair = 4.5;
inline constexpr double kStrengthWithoutLinks = 0.2;
inline constexpr Allowance kOddPairs{2.5, 0.0005};

/// tails: the share of the samples in which a usual channel must change.
inline constexpr double kLeastShareOfChanges = 0.1;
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
/// leftovers: a fainter peak than this, in standard errors, may be a mere offset of all pairs.
inline constexpr double kFaintestLeftoverPeak = 2;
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
