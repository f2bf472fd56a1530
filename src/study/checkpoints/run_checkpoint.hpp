#pragma once

#include "noise2net/dynamics/simulation.hpp"
#include "noise2net/inference/correlation.hpp"
#include "noise2net/study/experiment.hpp"
#include "study/checkpoints/checkpoint_file.hpp"

namespace noise2net::study {

/// A run stopped at its checkpoint, or could not use it. Either way the run itself is not at fault.
struct CheckpointError : Error {
  explicit CheckpointError(const Error& error) : Error(error) {}
};

/// Keeps a run's state and partial sums, by global node, so that any rank count can go on from
/// them. The noise needs no state. All members but `file` are collective, and throw
/// `CheckpointError`.
class RunCheckpoint {
 public:
  /// Checks the file before anything is computed. `given` is the options before they were resolved.
  /// All arguments, here and below, must outlive their use.
  RunCheckpoint(const parallel::Communicator& comm, const Options& given,
                const Experiment& experiment, const Observer& observer);

  const CheckpointFile& file() const { return file_; }
  /// The lag of the saved sums, if there are any, which spares choosing it again.
  std::optional<int> saved_lag() const;

  /// Names what is to be saved, and restores it if the file exists.
  void attach(const parallel::Ownership& ownership, dynamics::Simulation& simulation,
              inference::CorrelationAccumulator& accumulator);
  /// Saves if it is time, and throws the `Error` that stops the run if that was asked for.
  void after_panel();

 private:
  struct NodeArray {
    std::string name;
    std::vector<double>* values;  ///< [owned node][any width]
  };

  std::vector<NodeArray> node_arrays(std::vector<double>& state) const;
  std::vector<std::pair<std::string, linalg::Matrix*>> matrices() const;
  std::vector<std::pair<std::string, std::int64_t*>> counts() const;
  void save();
  void restore();

  const parallel::Communicator* comm_;
  const Experiment* experiment_;
  const Observer* observer_;
  const parallel::Ownership* ownership_ = nullptr;
  dynamics::Simulation* simulation_ = nullptr;
  inference::CorrelationAccumulator* accumulator_ = nullptr;
  io::Attributes choices_;
  CheckpointFile file_;
};

}  // namespace noise2net::study
