// For unlocked phases, whose coupling cannot be linearised.
#include "inference/procedure/remedy.hpp"

namespace noise2net::inference {
namespace {

bool sines_apply(const Diagnosis& diagnosis, const std::optional<Merit>& /*best*/) {
  // A few unlocked nodes cost an undirected estimator only their own links, which is not worth
  // repeating a simulation ten times.
  const bool tolerates_a_few = diagnosis.law_is_known && !diagnosis.directed;
  return tolerates_a_few ? diagnosis.locking.most_are_unlocked()
                         : diagnosis.locking.some_are_unlocked();
}

Decision judge_sines(const Comparison& comparison) {
  if (!comparison.trial_is_better()) return {.is_final = is_clear(comparison.best)};
  return {true, "regressed each phase's steps on the sines of its differences from the others",
          comparison.trial.has_distinct_peaks()};
}

}  // namespace

Remedy sines_remedy() {
  return {.estimator = "sines", .applies = sines_apply, .judge = judge_sines, .needs_phases = true};
}

}  // namespace noise2net::inference
