#pragma once

#include <algorithm>
#include <array>
#include <cmath>

/// The constants that tune a decision of the inference, in the order in which the data meets them.
/// `bench/run.sh accuracy departures trust false-alarms measured questions` measures the effect of
/// a change.
namespace noise2net::inference::tuning {

/// Allows a fixed amount, and more in proportion to a standard error or a count. Without the first,
/// a long record would fail for a trifle; without the second, a short one would for its noise.
struct Allowance {
  double fixed;
  double proportional;

  constexpr double operator()(double amount) const { return fixed + proportional * amount; }
};

// ---- Samples and their conditioning.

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

// ---- Link probabilities, with weights in standard errors. The *null peak* has the unlinked pairs.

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

// ---- Fits to lists of pairs.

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

// ---- The regression.

/// With fewer samples, no term beyond a node's own last values could be selected.
inline constexpr int kFewestRegressedSamples = 30;
/// A window of lags is used if this share of the samples has so long a past without a gap. The last
/// few samples tell the most, and so are worth a greater loss.
inline constexpr double kShareKeptForNearPast = 0.6;
inline constexpr double kShareKeptForFarPast = 0.85;
/// Segments get baselines of their own if their means vary this many times as much as by chance.
inline constexpr double kBaselinesOverChance = 4;
/// A sample counts less if its residual is beyond so many standard deviations. For normal noise
/// that loses about 2% of the information.
inline constexpr double kFarResidual = 2.5;

/// A window of a node's own past costs as in Akaike's criterion, since a needless one does no harm.
inline constexpr double kCostOfOwnPast = 2;
/// A link is taken to be linear this many times as often as it has any one other shape.
inline constexpr double kRarityOfShapedLink = 3;
/// A model has at most so many terms, and one for so many samples.
inline constexpr int kMostSelectedTerms = 120;
inline constexpr double kSamplesPerTerm = 4;
/// A round tries at most so many new sources of a node. After the first, it tries those that chance
/// would give a node with less than this probability, and a few more.
inline constexpr int kMostNewSources = 20;
inline constexpr double kChanceOfNewSource = 0.05;
inline constexpr int kSpareNewSources = 6;
inline constexpr int kTermsOfSource = 18;
/// So many of a node's strongest sources are multiplied with others.
inline constexpr int kSourcesInProducts = 3;
/// From this score on, the single lags within a source's best window are tried. Chance gives it to
/// one pair in a hundred.
inline constexpr double kScoreOfLead = 2.5;
/// Indirect paths and imperfect terms give unlinked nodes scores in proportion to a node's
/// strongest link, however long the record is. They scatter by about this share of it.
inline constexpr double kEchoOfStrongestLink = 0.06;
/// A score is at most the number of samples that carry the link, divided by this. For normal noise
/// that number is about the square of the score, so the limit is felt only below a score of 3.
inline constexpr double kSamplesPerScore = 3;
/// Most nodes are done after two or three rounds. The rest have many sources, or waver.
inline constexpr int kMostRounds = 5;
/// A term marks the onset of a link if it matters at least this share as much as the link's best.
inline constexpr double kShareOfOnset = 0.25;

/// The character of the dynamics is judged from so many nodes and samples.
inline constexpr int kNodesForCharacter = 12;
inline constexpr int kSamplesForCharacter = 20'000;
/// Chance, and sources that the screen has left out, give a linear law without memory under half
/// of these.
inline constexpr double kNegligibleNonlinearity = 0.03;
inline constexpr double kNegligibleMemory = 0.06;
/// Chance gives a node a partner less than once in a hundred times.
inline constexpr double kLeastPartneredShare = 0.25;
/// Imperfect terms leave slight partners to nodes that act through lags alone, and more so to
/// nonlinear ones.
inline constexpr double kNegligibleSimultaneity = 0.05;
/// A linear network passes these when its nodes relax about once and about twice in each sample.
inline constexpr double kSimultaneityThatBlursPaths = 1;
inline constexpr double kSimultaneityThatHidesDirections = 2.5;
/// An answer from lags that expects less than this has missed what the record holds, if anything.
inline constexpr double kF1OfMostlyNoise = 0.5;
/// For a first-order law, the regression must leave under this share of what the F1 lacks of 1.
inline constexpr double kShareOfErrorsLeft = 0.5;
/// Covariances give links that repeat well even if they are indirect, so those must repeat better
/// than the regression's by this much.
inline constexpr double kRepeatabilityTie = 0.1;
/// Where the regression is mostly wrong, as on the measured sets, it repeats under half as well.
inline constexpr double kSoundRepeatability = 0.6;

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

// ---- The tests of the model. Each divides a departure by what it allows, and so fails above 1.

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

// ---- The choice between answers, by the F1 scores and errors that their own link models expect.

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

// ---- Error bars, prior knowledge, and differences between records or their parts.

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
