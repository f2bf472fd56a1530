// For directed links, shared noise and very unequal noise. All give the inverse false links, which
// do not help to predict the next sample.
#include "inference/procedure/remedy.hpp"
#include "inference/tuning/choice.hpp"

namespace noise2net::inference {
namespace {

/// Tells whether the logarithm's model may hold where that of the inverse does not.
bool only_noise_misfits(const Diagnosis& diagnosis) {
  return fails(diagnosis.check, "fit") && diagnosis.character &&
         diagnosis.character->is_first_order();
}

bool shares_noise(const Diagnosis& diagnosis) {
  return only_noise_misfits(diagnosis) && fails(diagnosis.check, "shared");
}

bool lags_apply(const Diagnosis& diagnosis, const std::optional<Merit>& best) {
  return fails(diagnosis.check, "direction") || shares_noise(diagnosis) ||
         (only_noise_misfits(diagnosis) && !is_clear(best));
}

Decision judge_lags(const Comparison& comparison) {
  const Diagnosis& diagnosis = comparison.diagnosis;
  const Merit& trial = comparison.trial;
  if (fails(diagnosis.check, "direction") && comparison.trial_is_better()) {
    return {true, worded("took the links from lagged covariances; `estimator lagged` gives their "
                         "directions")};
  }
  // Covariances cannot tell shared noise from links, so partial coherence must not overrule this.
  const bool is_final = shares_noise(diagnosis);
  // A fast network behind slow sensors predicts nothing either, but only shared signals make
  // cliques.
  if (is_final && trial.f1 == 0 && diagnosis.samples >= tuning::kSamplesToDenyLinks &&
      comparison.best_clustering > tuning::kClusteringOfSharedSignals) {
    return {true, "kept no link, as groups of channels move together, but none predicts another",
            is_final};
  }
  if (!only_noise_misfits(diagnosis) || !trial.has_distinct_peaks()) return {};
  if (is_clear(comparison.best) && comparison.disagreement() <= 1) {
    return {false, "kept the usual estimate, as lagged covariances give the same links", is_final};
  }
  return {true,
          "took the links from lagged covariances, which shared or unequal noise leaves right",
          is_final};
}

}  // namespace

Remedy lags_remedy() {
  return {.estimator = "lagged",
          .applies = lags_apply,
          .judge = judge_lags,
          .needs_character = [](const Diagnosis& diagnosis,
                                const auto& /*best*/) { return fails(diagnosis.check, "fit"); },
          .serves_directed = false};
}

}  // namespace noise2net::inference
