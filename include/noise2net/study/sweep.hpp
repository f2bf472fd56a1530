#pragma once

#include <span>
#include <string>

#include "noise2net/study/sweep_table.hpp"

namespace noise2net::study {

/// Does the runs of the plan's shard on groups of ranks, and writes the files that its options
/// name. A run that fails is a row that says so. Only the root gets the rows. Collective.
SweepTable sweep(const parallel::Communicator& comm, const SweepPlan& plan,
                 const Observer& observer = {});

/// Joins the shards of one sweep, and writes the files that `options` name. A shard that is
/// missing, doubled or foreign gives an `Error`. Only the root gets the rows. Collective.
SweepTable merge(const parallel::Communicator& comm, std::span<const std::string> paths,
                 const Options& options, const Observer& observer = {});

}  // namespace noise2net::study
