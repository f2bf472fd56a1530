#pragma once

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

  Options options_of(std::int64_t run) const { return inputs.completed(plan.options_of(run)); }
};

/// Looks at every point before any is run on `ranks` ranks, so that a bad option or a missing file
/// gives an `Error` now and not hours later. Collective.
Survey survey_sweep(const parallel::Communicator& comm, const SweepPlan& given, int ranks,
                    const Observer& observer);

/// Finds the bad options that show only on a run's own network, such as an unstable step. It
/// prepares as many runs as it can in a few seconds, the likeliest to fail first. Collective.
void check_on_networks(const parallel::Communicator& comm, const Survey& survey);

}  // namespace noise2net::study
