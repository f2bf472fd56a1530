#pragma once

#include <optional>
#include <span>
#include <string>

#include "noise2net/study/sweep_table.hpp"

namespace noise2net::study {

/// Does the runs of the plan's shard on groups of ranks, and writes the files that its options
/// name. A run that fails is a row that says so. Runs that its checkpoint or output holds, also
/// from a smaller sweep, are not done again. Only the root gets the rows. Collective.
SweepTable sweep(const parallel::Communicator& comm, const SweepPlan& plan,
                 const Observer& observer = {});

/// The resources that a sweep, or its shard, is expected to need.
struct SweepForecast {
  std::int64_t points = 0;
  std::int64_t runs = 0;        ///< in the whole sweep
  std::int64_t runs_to_do = 0;  ///< those of the shard that no earlier job has finished
  int most_nodes = 0;
  int ranks = 1;
  double bytes_per_rank = 0;  ///< peak memory of one rank
  int trials = 0;             ///< the number of runs that were timed
  std::optional<double>
      core_seconds{};               ///< of an idle core, for the runs to do, if any could be timed
  std::optional<double> seconds{};  ///< the same on `ranks` ranks
  /// Whether some runs have their model checked; the times leave out the remedies for a failure.
  bool may_need_remedies = false;
  std::optional<std::string> refusal{};  ///< why the sweep could not run; empty if it can
};

/// Checks the plan as `sweep` does, and estimates its needs on `planned_ranks` ranks or else on
/// those of `comm`. The time comes from a few seconds of trials. It writes nothing. Collective.
SweepForecast forecast_sweep(const parallel::Communicator& comm, const SweepPlan& plan,
                             const Observer& observer = {});

/// Joins the shards of one sweep, and writes the files that `options` name. A shard that is doubled
/// or foreign gives an `Error`, and so does a missing one unless `options.sweep.partial` is set,
/// which also admits checkpoints. Only the root gets the rows. Collective.
SweepTable merge(const parallel::Communicator& comm, std::span<const std::string> paths,
                 const Options& options, const Observer& observer = {});

}  // namespace noise2net::study
