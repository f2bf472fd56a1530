#pragma once

#include "noise2net/dynamics/simulation.hpp"
#include "noise2net/inference/correlation.hpp"
#include "study/checkpoints/checkpoint_file.hpp"
#include "study/ensemble/ensemble.hpp"
#include "study/options/settings.hpp"

namespace noise2net::study {

/// Keeps a run's state and partial sums, by global node, so that any ranks and teams can go on
/// from them. The noise needs no state. All members but `file` are collective.
class RunCheckpoint {
 public:
  /// Checks the file, which will take `bytes`, before anything is computed. All references, here
  /// and below, must outlive their use.
  RunCheckpoint(const parallel::Communicator& comm, const Outputs& outputs,
                io::Attributes definition, double bytes, const Observer& observer);

  CheckpointFile& file() { return file_; }
  /// Returns the lag of the saved sums, if there are any, so that it need not be chosen again.
  std::optional<int> saved_lag() const;

  /// Gives the experiment the step and the scheme of the saved state, if there is one. Another
  /// release may have chosen them otherwise. `given` are the user's settings.
  void keep_saved_step(Experiment& experiment, const dynamics::Settings& given) const;

  /// Names what is to be saved, and restores it if the file exists. The simulation's schedule ends
  /// with the stage.
  void attach(const Ensemble& ensemble, dynamics::Simulation& simulation,
              inference::CorrelationAccumulator& accumulator);
  /// Call this when all teams have come equally far. Saves if it is time, and throws the `Error`
  /// that stops the run if that was asked for.
  void after_panel();

 private:
  void save();
  void restore();
  std::string how_far() const;

  const parallel::Communicator* comm_;
  const Outputs* outputs_;
  const Observer* observer_;
  const Ensemble* ensemble_ = nullptr;
  dynamics::Simulation* simulation_ = nullptr;
  inference::CorrelationAccumulator* accumulator_ = nullptr;
  io::Attributes choices_;
  CheckpointFile file_;
};

}  // namespace noise2net::study
