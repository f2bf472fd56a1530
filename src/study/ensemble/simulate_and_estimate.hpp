#pragma once

#include "inference/estimators/task.hpp"
#include "noise2net/study/phase_clock.hpp"
#include "study/checkpoints/estimator_watch.hpp"
#include "study/checkpoints/run_checkpoint.hpp"

namespace noise2net::study {

struct Outcome {
  inference::Correlation correlation;
  inference::Answer answer;
  std::int64_t times;  ///< number of samples of each replica
  std::optional<bool> target_reached;
  int teams;
  io::Attributes counters;
};

/// Takes an experiment to its answer, in as many stages as that needs. `checkpoint` and `screens`
/// may be null. The `watch` is left running. Collective.
Outcome simulate_and_estimate(const linalg::Grid& grid, const Experiment& experiment,
                              const Plan& plan, RunCheckpoint* checkpoint,
                              inference::ScreenStore* screens, EstimatorWatch& watch,
                              bool needs_standard_errors, const Observer& observer,
                              PhaseClock& clock);

}  // namespace noise2net::study
