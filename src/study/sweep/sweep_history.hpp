#pragma once

#include "study/sweep/sweep_survey.hpp"

namespace noise2net::study {

inline constexpr const char* kSweepCheckpoint = "sweep-checkpoint";
inline constexpr const char* kRunLabels = "run_labels";

/// What earlier jobs have done of a sweep, or of a stage from which it has grown.
struct History {
  /// The state of an output that exists. An outgrown one holds only runs that the sweep has.
  enum class Output { kNone, kOutgrown, kFinished };

  /// The sweep with its finished rows, which after growth may include some of other shards.
  SweepTable table;
  /// The number in the name of each run's own checkpoint, which stays as it is when the sweep
  /// grows. It is empty while each run has its own number.
  std::vector<std::int64_t> labels{};
  bool has_checkpoint = false;
  bool has_grown = false;
  Output result = Output::kNone;
  Output csv = Output::kNone;
};

/// Reads the sweep's checkpoint and, unless they are to be replaced by force, its outputs. One that
/// holds anything else gives an `Error`. It writes nothing. `alone` holds just this rank.
History read_history(const parallel::Communicator& alone, const Survey& survey,
                     const Observer& observer);

/// Reads a sweep's result, or its checkpoint. A file of another kind gives an `Error`.
SweepTable read_sweep_result(const std::string& path);
SweepTable read_sweep_checkpoint(const parallel::Communicator& alone, const std::string& path);

}  // namespace noise2net::study
