#pragma once

#include "noise2net/study/phase_clock.hpp"
#include "study/checkpoints/run_checkpoint.hpp"
#include "study/ensemble/simulation_source.hpp"

namespace noise2net::study {

/// Simulates an experiment and sums its samples, as far as it is told to. Members that are not
/// const are collective.
class Sampling {
 public:
  /// Does the passes that come before the sums, and then goes on from the `checkpoint`, if there
  /// is one. The first stage ends at `times` samples of each replica, unless the checkpoint has a
  /// later one. `grid`, `source`, `checkpoint` and `clock` must outlive the object.
  Sampling(const linalg::Grid& grid, SimulationSource& source, const Plan& plan,
           const inference::Preparation& preparation, std::int64_t times, RunCheckpoint* checkpoint,
           PhaseClock& clock);

  /// Simulates to the end of the stage.
  void finish_stage();
  /// Begins a stage that ends at `times` samples of each replica.
  void extend(std::int64_t times) { simulation_->sample_until(times); }
  std::int64_t times() const { return simulation_->schedule().times; }

  inference::CorrelationAccumulator& sums() { return *chain_.sums(); }
  const io::Attributes& counters() const { return counters_; }

 private:
  SimulationSource* source_;
  PhaseClock* clock_;
  RunCheckpoint* checkpoint_;

  inference::SampleChain chain_;
  std::optional<dynamics::Simulation> simulation_;
  io::Attributes counters_;
  bool goes_in_stages_;
};

}  // namespace noise2net::study
