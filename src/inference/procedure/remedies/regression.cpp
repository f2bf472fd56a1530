// For laws that are nonlinear or have a memory, and for whatever else leaves the links unclear.
#include "inference/tuning/regression.hpp"
#include "inference/procedure/remedy.hpp"
#include "inference/tuning/choice.hpp"

namespace noise2net::inference {
namespace {

bool regression_applies(const Diagnosis& diagnosis, const std::optional<Merit>& best) {
  const std::optional<Character>& law = diagnosis.character;
  if (!law || law->blurs_paths()) return false;
  if (law->is_first_order()) {
    return diagnosis.directed && !(is_clear(best) && diagnosis.has_passed());
  }
  return diagnosis.directed || !is_clear(best) || !law->covariances_are_credible();
}

/// Channels that relax as their covariances imply, and have clear links, leave nothing to find.
bool may_be_beyond_first_order(const Diagnosis& diagnosis, const std::optional<Merit>& best) {
  return !diagnosis.is_confirmed() || !is_clear(best);
}

bool is_beyond_first_order(const Diagnosis& diagnosis) {
  return diagnosis.character && !diagnosis.character->is_first_order();
}

bool only_guesses_directions(const Comparison& comparison) {
  return comparison.diagnosis.directed && comparison.best_estimator == "spectral";
}

/// On measured data, neither covariances nor the regression know their errors, but the halves of
/// the record tell. The logarithm needs no such hearing, as the character says whether its model
/// holds. Oscillators that keep in step by chance fail the check.
bool faces_credible_covariances(const Comparison& comparison) {
  const Diagnosis& diagnosis = comparison.diagnosis;
  return (!diagnosis.directed || only_guesses_directions(comparison)) &&
         (diagnosis.has_passed() || diagnosis.character->covariances_are_credible());
}

bool lacks_support(const Comparison& comparison) {
  return comparison.best->f1 == 0 && !comparison.diagnosis.directed;
}

bool regression_compares_halves(const Comparison& comparison) {
  return faces_credible_covariances(comparison) || lacks_support(comparison) ||
         comparison.trial.linked_share > tuning::kDenseShare;
}

bool finds_other_links(const Comparison& comparison) {
  return comparison.overlap.f1() < tuning::kMuchTheSameLinks;
}

bool stands_up_in_halves(const Comparison& comparison) {
  const Merit& trial = comparison.trial;
  // Synchronised nodes all predict each other, whatever their links. Each half then picks its own.
  // So do those that follow one slow signal, in which partial coherence rightly sees no link.
  const bool has_no_support = lacks_support(comparison);
  if (comparison.trial_recurs_less_than(has_no_support ? tuning::kLeastRecurrence : 0)) {
    return false;
  }
  if (has_no_support && comparison.trial_repeatability == 0 && !trial.has_distinct_peaks()) {
    return false;
  }
  const double repeatability = comparison.trial_repeatability;
  if (!faces_credible_covariances(comparison)) return true;
  if (trial.f1 == 0 || trial.linked_share >= tuning::kImplausibleShare) return false;
  const double own = beyond_chance(repeatability, trial);
  const double rival = beyond_chance(comparison.best_repeatability, *comparison.best);
  // Where the nodes act through lags alone, halves that are too short for either decide nothing.
  // A linear law has few terms, so its halves are long enough once they have a link in common.
  const Character& law = *comparison.diagnosis.character;
  const bool may_be_too_short = law.is_nonlinear() || repeatability == 0;
  if (may_be_too_short && !law.has_simultaneous_links() && comparison.best->f1 > 0 &&
      rival < tuning::kSoundRepeatability) {
    return comparison.trial_is_better();
  }
  if (repeatability == 0) return false;
  // Indirect links repeat too, so of two sound answers that differ, the one that predicts is taken.
  return own > rival - tuning::kRepeatabilityTie ||
         (own >= tuning::kSoundRepeatability && finds_other_links(comparison));
}

/// The best answer may have physical units, so it is not given up for a slight gain.
bool adds_little(const Comparison& comparison) {
  const Character& law = *comparison.diagnosis.character;
  const Merit& best = *comparison.best;
  if (!law.is_first_order()) {
    return !law.has_memory() && best.is_as_good_as(comparison.trial) &&
           comparison.overlap.f1() >= tuning::kDistinctPeaks;
  }
  // A model that has failed can be sure of some links, and blind to all others.
  const bool may_be_blind = !comparison.diagnosis.has_passed() && best.has_distinct_peaks();
  if (may_be_blind && comparison.trial.f1 > 0 && finds_other_links(comparison)) return false;
  return 1 - comparison.trial.f1 >= tuning::kShareOfErrorsLeft * (1 - best.f1);
}

Decision judge_regression(const Comparison& comparison) {
  if (comparison.best) {
    if (regression_compares_halves(comparison) && !stands_up_in_halves(comparison)) return {};
    if (!only_guesses_directions(comparison) && adds_little(comparison)) return {};
  }
  const Character& law = *comparison.diagnosis.character;
  return {true, fmt::format("took the links from a regression, {}",
                            law.is_nonlinear() ? "since nonlinear terms improve the prediction"
                            : law.has_memory() ? "since earlier samples improve the prediction"
                                               : "which shows them more clearly")};
}

}  // namespace

Remedy regression_remedy() {
  return {.estimator = "regression",
          .applies = regression_applies,
          .judge = judge_regression,
          .reopens = is_beyond_first_order,
          .compares_halves = regression_compares_halves,
          .needs_character = may_be_beyond_first_order,
          .needs_failure = false};
}

}  // namespace noise2net::inference
