#pragma once

#include <optional>
#include <vector>

#include "study/sweep/sweep_inputs.hpp"

namespace noise2net::study {

/// What is known of a sweep before any of it is run.
struct Survey {
  SweepPlan plan;  ///< with the files of its patterns
  SweepInputs inputs;
  SweepTable table;             ///< without rows
  std::vector<double> costs{};  ///< a guess of each run's time, in floating-point operations
  int most_nodes = 0;
  double least_bytes = 0;  ///< that a rank needs for the largest run, without remedies
  double most_bytes = 0;   ///< the same with them
  /// The error of the first point whose options no network could make right. `check_runs` throws
  /// it.
  std::optional<Error> bad_point{};

  Options options_of(std::int64_t run) const { return inputs.completed(plan.options_of(run)); }
};

/// Looks at every point before any is run on `ranks` ranks, so that a missing file or a size that
/// cannot work gives an `Error` now and not hours later. Collective.
Survey survey_sweep(const parallel::Communicator& comm, const SweepPlan& given, int ranks,
                    const Observer& observer);

/// Throws an `Error` for options that would fail a run. Some show only on its own network, such as
/// an unstable step, so this prepares as many runs as it can in a few seconds. Collective.
void check_runs(const parallel::Communicator& comm, const Survey& survey);

}  // namespace noise2net::study
