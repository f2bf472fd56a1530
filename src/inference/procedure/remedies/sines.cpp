// For unlocked phases, whose coupling cannot be linearised.
#include "inference/procedure/remedy.hpp"

namespace noise2net::inference {
namespace {

bool sines_apply(const Diagnosis& diagnosis, const std::optional<Merit>& /*best*/) {
  // A few unlocked nodes cost an undirected estimator only their own links, which is not worth
  // repeating a simulation ten times.
  const bool tolerates_a_few = diagnosis.check == nullptr && !diagnosis.directed;
  return tolerates_a_few ? diagnosis.locking.most_are_unlocked()
                         : diagnosis.locking.some_are_unlocked();
}

Decision judge_sines(const Comparison& comparison) {
  if (!comparison.trial_is_better()) return {};
  return {true, "regressed each phase's steps on the sines of its differences from the others"};
}

}  // namespace

Remedy sines_remedy() {
  return {.estimator = "sines",
          .applies = sines_apply,
          .judge = judge_sines,
          .suffices = [](const Merit& best) { return best.has_distinct_peaks(); },
          .serves_simulations = true,
          .needs_phases = true};
}

}  // namespace noise2net::inference
