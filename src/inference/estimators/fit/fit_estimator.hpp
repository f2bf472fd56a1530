#pragma once

#include "inference/estimators/fit/distributed_fit.hpp"
#include "inference/estimators/task.hpp"
#include "inference/tuning/choice.hpp"

/// The estimator "fit" in steps, for the estimators that build on it. All of this is collective.
namespace noise2net::inference {

struct ModelledFit {
  DistributedFit fit;
  LinkModel model;
};

/// Lets a fit stop at statistical accuracy: at once if the `plan` is rough, and otherwise if it is
/// slow to converge. `samples` is 0 if their number is not known.
void allow_rough_fit(FitChoices& choices, const Plan& plan, double samples);
/// Returns nothing if the fit would have more than `most_weights`.
std::optional<ModelledFit> fit_of(const Task& task, double most_weights);
Answer as_answer(ModelledFit fitted);
Estimator fit_estimator();

/// Returns the most weights that the fit of a sparse network has.
inline double most_sparse_weights(double nodes) {
  return std::max(tuning::kAlwaysCheapWeights, tuning::kMostWeightsPerNode * nodes);
}

}  // namespace noise2net::inference
