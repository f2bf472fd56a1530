#pragma once

#include "noise2net/study/phase_clock.hpp"
#include "study/checkpoints/run_checkpoint.hpp"
#include "study/ensemble/ensemble.hpp"
#include "study/pipeline/steps.hpp"

namespace noise2net::study {

/// Simulates an experiment and sums its samples, as far as it is told to. Members that are not
/// const are collective.
class Sampling {
 public:
  /// Does the passes that come before the sums, and then goes on from the `checkpoint`, if there
  /// is one. The first stage ends at `times` samples of each replica, unless the checkpoint has a
  /// later one. All arguments but `plan` must outlive the object.
  Sampling(const linalg::Grid& grid, const Experiment& experiment, const Plan& plan,
           std::int64_t times, RunCheckpoint* checkpoint, const Observer& observer,
           PhaseClock& clock);

  /// Simulates to the end of the stage.
  void finish_stage();
  /// Begins a stage that ends at `times` samples of each replica.
  void extend(std::int64_t times) { simulation_->sample_until(times); }
  std::int64_t times() const { return simulation_->schedule().times; }

  inference::CorrelationAccumulator& sums() { return *chain_.sums(); }
  const io::Attributes& counters() const { return counters_; }
  int teams() const { return ensemble_.teams().count(); }

 private:
  const Observer* observer_;
  PhaseClock* clock_;
  RunCheckpoint* checkpoint_;
  Ensemble ensemble_;
  inference::SampleChain chain_;
  std::optional<dynamics::Simulation> simulation_;
  io::Attributes counters_;
  bool goes_in_stages_;
};

}  // namespace noise2net::study
