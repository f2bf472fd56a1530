// For any other departure. Partial coherence assumes the least, but loses the units of the weights.
#include "inference/procedure/remedy.hpp"
#include "inference/tuning/check.hpp"
#include "inference/tuning/choice.hpp"
#include "inference/tuning/regression.hpp"

namespace noise2net::inference {
namespace {

/// Tells whether the dynamics give coherence a chance against lags, which show directions better.
bool may_beat_lags(const Character& law, bool has_passed, const std::optional<Merit>& best) {
  if (is_mostly_noise(best)) return law.covariances_are_credible();
  if (law.is_first_order()) return !has_passed && law.blurs_paths();
  return law.has_simultaneous_links() || (!has_passed && law.covariances_are_credible());
}

bool coherence_applies(const Diagnosis& diagnosis, const std::optional<Merit>& best) {
  if (const std::optional<Character>& law = diagnosis.character; law && diagnosis.directed) {
    // A signal that all nodes share looks simultaneous too, and the logarithm sees through that.
    const bool is_sound = diagnosis.has_passed() && best && best->has_distinct_peaks();
    if (is_sound && law->blurs_paths()) return false;
    return law->hides_directions() || may_beat_lags(*law, diagnosis.has_passed(), best);
  }
  if (diagnosis.has_passed() && diagnosis.directed) return false;
  // In the paper's model, only measurement noise gives the bands an edge.
  if (diagnosis.law_is_known &&
      (diagnosis.directed || is_clear(best) || diagnosis.locking.most_are_unlocked())) {
    return false;
  }
  const bool is_clearly_dense = best && best->has_distinct_peaks() &&
                                best->linked_share > tuning::kDenseShare &&
                                best->linked_share < tuning::kImplausibleShare;
  return !is_clearly_dense;
}

bool confirms_links(const Merit& best, const Merit& trial, const Score& overlap) {
  // An unclear trial has many false links, and none is repulsive, so then only its recall counts.
  if (!trial.has_distinct_peaks() || best.has_repulsion) {
    return overlap.srel() >= tuning::kMuchTheSameLinks * trial.f1;
  }
  return overlap.f1() >= tuning::kMuchTheSameLinks &&
         static_cast<double>(overlap.missed_links) <
             tuning::kComparableErrors(best.errors + trial.errors);
}

/// Scores what the trial has against an answer that has passed the check, but is unclear or very
/// dense. Partial coherence sees less than the inverse, so that seeing less may prove nothing.
double objection_of(const Comparison& comparison) {
  const Merit& best = *comparison.best;
  const Merit& trial = comparison.trial;
  if (trial.has_distinct_peaks()) {
    // Under the model, the inverse would be the clearer one.
    return std::max(comparison.disagreement(), best.errors / tuning::kHonestErrors(trial.errors));
  }
  const bool should_see_links = is_mostly_noise(best) || comparison.diagnosis.suits_bands;
  const bool may_be_input =
      !comparison.diagnosis.is_confirmed() && best.linked_share > tuning::kMostShareUntested;
  return (trial.f1 == 0 && should_see_links) || may_be_input ? comparison.disagreement() : 0;
}

/// An answer that rests on a failed model stays only if it is as clear, and has much the same
/// links. Being clear is not enough, as a wrong model can be sure of a few links and blind to all
/// others.
bool outlives_failure(const Comparison& comparison) {
  const Merit& best = *comparison.best;
  const Merit& trial = comparison.trial;
  const bool is_sound = best.has_distinct_peaks() ||
                        (best.f1 >= tuning::kF1ToOutliveFailure && best.errors < trial.errors);
  const bool may_be_input =
      !comparison.diagnosis.is_confirmed() && best.linked_share > tuning::kImplausibleShare;
  if (!is_sound || may_be_input || !best.is_as_good_as(trial)) return false;
  if (trial.f1 == 0) return comparison.best_repeatability >= tuning::kSoundRepeatability;
  return confirms_links(best, trial, comparison.overlap);
}

/// Where an answer is sure of links that the other lacks, the halves of the record must show them.
bool coherence_compares_halves(const Comparison& comparison) {
  const Merit& trial = comparison.trial;
  if (trial.f1 == 0) return is_clear(comparison.best);
  return comparison.best->f1 == 0 || (trial.has_distinct_peaks() && comparison.disagreement() > 1);
}

Decision judge_coherence(const Comparison& comparison) {
  Decision replace{true, "took the links from partial coherence, which assumes less"};
  if (!comparison.best) return replace;
  const Merit& trial = comparison.trial;
  // An unclear answer makes no claim to repeat well.
  if (comparison.trial_recurs_less_than(trial.has_distinct_peaks() ? tuning::kLeastRecurrence
                                                                   : 0)) {
    return {};
  }
  if (comparison.diagnosis.has_passed()) {
    if (!comparison.diagnosis.directed) return {.objection = objection_of(comparison)};
    if (trial.f1 == 0 || trial.linked_share >= tuning::kImplausibleShare) return {};
  }
  if (!outlives_failure(comparison)) return replace;
  return {false, trial.f1 == 0
                     ? "kept the usual estimate, as its links recur in both halves of the record"
                     : "kept the usual estimate, as partial coherence finds much the same links"};
}

}  // namespace

Remedy coherence_remedy() {
  return {.estimator = "spectral",
          .applies = coherence_applies,
          .judge = judge_coherence,
          .compares_halves = coherence_compares_halves,
          .needs_failure = false,
          .is_recommended = true};
}

}  // namespace noise2net::inference
