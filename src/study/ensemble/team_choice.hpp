#pragma once

#include <span>

#include "noise2net/study/experiment.hpp"
#include "noise2net/study/footprint.hpp"

/// How many teams the ranks should form. A rough model of the time compares the counts that divide
/// the ranks evenly and fit in memory; docs/how-to/clusters.md describes it.
namespace noise2net::study {

/// Gives an `Error` if `options.teams` leaves a team without a rank or, in a simulation, a replica.
void check_teams(const Options& options, const Job& job, int ranks);

// These two return the count that the options ask for, or the fastest if that is left to the
// program. If they leave it at one, `observer` is told of a clearly faster count. Collective.

/// Chooses for a simulation. `owners` has each node's rank if all ranks form one team.
int teams_for(const parallel::Communicator& comm, const Experiment& experiment, bool infers,
              std::span<const int> owners, const Observer& observer);

/// Chooses for recordings that all ranks can read.
int teams_for(const parallel::Communicator& comm, const Options& options, const Job& job,
              const Observer& observer);

}  // namespace noise2net::study
