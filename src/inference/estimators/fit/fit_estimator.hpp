#pragma once

#include "inference/estimators/fit/distributed_fit.hpp"
#include "inference/estimators/task.hpp"
#include "inference/tuning/choice.hpp"
#include "inference/tuning/estimators.hpp"

/// The estimator "fit" in steps, for the estimators that build on it. All of this is collective.
namespace noise2net::inference {

struct ModelledFit {
  DistributedFit fit;
  LinkModel model;
};

/// Returns nothing if the fit would have more than `most_weights`.
std::optional<ModelledFit> fit_of(const Task& task, double most_weights);
Answer as_answer(ModelledFit fitted);
Estimator fit_estimator();

/// Returns a slope that is negligible beside the sampling error of one, which is about 2 over the
/// root of the number of `samples`. Without that number, it is 0.
inline double statistical_tolerance(double samples) {
  return samples > 0 ? tuning::kShareOfErrorLeftByFit * 2 / std::sqrt(samples) : 0;
}

/// Returns the most weights that the fit of a sparse network has.
inline double most_sparse_weights(double nodes) {
  return std::max(tuning::kAlwaysCheapWeights, tuning::kMostWeightsPerNode * nodes);
}

}  // namespace noise2net::inference
