// For unequal gains in a network that is too dense for partial coherence.
#include "inference/procedure/remedy.hpp"

namespace noise2net::inference {

Remedy gains_remedy() {
  return {.estimator = "equalised",
          .applies =
              [](const Diagnosis& diagnosis, const std::optional<Merit>& best) {
                return diagnosis.is_confirmed() && fails(diagnosis.check, "gains") &&
                       !is_clear(best);
              },
          .judge = [](const Comparison& comparison) -> Decision {
            if (!comparison.trial.has_distinct_peaks()) return {};
            // The general test has confirmed the model, so a clean answer leaves nothing to gain.
            return {true, "rescaled the channels to have equal noise",
                    comparison.trial.errors < kCleanErrors};
          },
          .serves_directed = false};
}

}  // namespace noise2net::inference
