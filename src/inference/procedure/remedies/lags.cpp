// For directed links, which give the inverse false links between nodes that drive the same node.
#include "inference/procedure/remedy.hpp"

namespace noise2net::inference {

Remedy lags_remedy() {
  return {.estimator = "lagged",
          .applies = [](const Diagnosis& diagnosis,
                        const auto& /*best*/) { return fails(*diagnosis.check, "direction"); },
          .judge = [](const Comparison& comparison) -> Decision {
            if (!comparison.trial_is_better()) return {};
            return {true, worded("took the links from lagged covariances; `estimator lagged` gives "
                                 "their directions")};
          },
          .serves_directed = false};
}

}  // namespace noise2net::inference
