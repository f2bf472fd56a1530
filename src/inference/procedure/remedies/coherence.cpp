// For any other departure. Partial coherence assumes the least, but loses the units of the weights.
#include "inference/procedure/remedy.hpp"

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
  if (diagnosis.has_passed()) return false;
  const bool is_clearly_dense = best && best->has_distinct_peaks() &&
                                best->linked_share > tuning::kDenseShare &&
                                best->linked_share < tuning::kImplausibleShare;
  return !is_clearly_dense;
}

bool confirms_links(const Merit& best, const Merit& trial, const Score& overlap) {
  // An unclear trial has many false links, and none is repulsive, so then only its recall counts.
  if (!trial.has_distinct_peaks() || best.has_repulsion) {
    return overlap.srel() >= tuning::kMuchTheSameLinks;
  }
  return overlap.f1() >= tuning::kMuchTheSameLinks &&
         static_cast<double>(overlap.missed_links) <
             tuning::kComparableErrors(best.errors + trial.errors);
}

// An answer that rests on the model stays only if it is as clear, and has much the same links.
// Being clear is not enough, as a wrong model can be sure of a few links and blind to all others.
Decision judge_coherence(const Comparison& comparison) {
  const std::optional<Merit>& best = comparison.best;
  const Merit& trial = comparison.trial;
  const bool tells_nothing = trial.f1 == 0 || trial.linked_share >= tuning::kImplausibleShare;
  if (best && comparison.diagnosis.has_passed() && tells_nothing) return {};
  if (best && best->has_distinct_peaks() && best->is_as_good_as(trial) &&
      confirms_links(*best, trial, comparison.overlap)) {
    return {false, "kept the usual estimate, as partial coherence finds much the same links"};
  }
  return {true, "took the links from partial coherence, which assumes less"};
}

}  // namespace

Remedy coherence_remedy() {
  return {.estimator = "spectral",
          .applies = coherence_applies,
          .judge = judge_coherence,
          .needs_failure = false,
          .is_recommended = true};
}

}  // namespace noise2net::inference
