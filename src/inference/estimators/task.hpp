#pragma once

#include "inference/estimators/registry.hpp"

namespace noise2net::inference {

class ScreenStore;

/// Tells how far phases stray from their mean. A node is *unlocked* if its score is above 1, and
/// values that are not phases have the score 0.
struct Locking {
  double worst_score = 0;
  double median_score = 0;

  bool some_are_unlocked() const { return worst_score > 1; }
  bool most_are_unlocked() const { return median_score > 1; }
};
/// Collective.
Locking locking_of(const Correlation& correlation, const RecordingInfo& known);

/// What an estimator starts from. Making one is collective.
struct Task {
  const Correlation& correlation;
  const Plan& plan;
  const RecordingInfo& circumstances;
  const Progress& progress;
  const Replay* replay = nullptr;  ///< the samples behind `correlation`, if they can be had again
  ScreenStore* screens = nullptr;  ///< null without a checkpoint
  Locking locking = locking_of(correlation, circumstances);

  /// Tells whether each node's value has a part that is independent of all the others.
  bool has_independent_noise() const {
    return locking.most_are_unlocked() || circumstances.measurement_noise;
  }
  /// Subtracting the mean over the nodes from independent noise gives all pairs an offset.
  void mark_baseline(EstimateInfo& workings) const {
    if (workings.common_mode == CommonMode::kFree) workings.has_baseline = has_independent_noise();
  }
};

/// Runs the plan's estimator, drops directions that were not asked for, and sets the units. It does
/// not check the model, as `solve` does. Collective.
Answer estimate_network(const Task& task);

/// Runs `work` as a trial, which gives nothing if the data or the arithmetic make it fail.
template <class Work>
auto if_data_allows(Work work) -> std::optional<decltype(work())> try {
  return work();
} catch (const Error& error) {
  if (error.kind() != ErrorKind::kData && error.kind() != ErrorKind::kComputation) throw;
  return std::nullopt;
}

}  // namespace noise2net::inference
