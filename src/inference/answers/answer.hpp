#pragma once

#include "noise2net/inference/estimator.hpp"
#include "noise2net/inference/threshold.hpp"

/// Makes answers of estimates. Functions that take an `Estimate` or an `Answer` are collective.
namespace noise2net::inference {

/// The units of an estimator's weights, before they get those of the user.
enum class Units {
  kOfNoise,   ///< divided by sigma^2 / 2c
  kRates,     ///< per sample, as is `node_noise`
  kRelative,  ///< without a physical scale
};

Answer with_link_model(Estimate estimate);
/// Converts the weights from `units` to the most physical ones that `known` allows.
Answer in_units(Answer answer, Units units, const RecordingInfo& known);
/// Returns the links that the threshold rule "auto" selects.
LinkSelection links_of(const Answer& answer);
/// Returns the median magnitude of the links' weights, or 0 if there is no link.
double median_weight(const LinkSelection& selection);

/// Returns the rank that the inverse of a sound covariance matrix has.
inline int full_rank(const Estimate& inverse) {
  return inverse.nodes() - (inverse.workings.common_mode == CommonMode::kHeld ? 0 : 1);
}

inline bool lacks_rank(const Estimate& estimate) {
  return !estimate.workings.solver.empty() && estimate.workings.rank < full_rank(estimate);
}

/// Tells whether the estimate rests on an inverse, in which some nodes are combinations of others.
inline bool is_degenerate(const Estimate& estimate) {
  return lacks_rank(estimate) ||
         (!estimate.workings.solver.empty() && !estimate.dependent_nodes.empty());
}

}  // namespace noise2net::inference
