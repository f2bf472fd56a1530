// The regression.
#pragma once

namespace noise2net::inference::tuning {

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

}  // namespace noise2net::inference::tuning
