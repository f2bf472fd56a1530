#pragma once

#include "noise2net/study/footprint.hpp"
#include "study/options/settings.hpp"

/// The parts of footprint.cpp that only the commands use.
namespace noise2net::study {

/// Returns the size of a result file.
double result_bytes(const Plan& plan, bool with_matrices, int nodes);

/// Returns the memory of a rank without the check of the model and the remedies, for which a job
/// is not refused. `bytes_per_rank` includes them.
double least_bytes_per_rank(const Options& options, const Job& job, int ranks);

/// Returns how much of each rank's memory is left for the inference on so many nodes. Collective.
double bytes_for_inference(const parallel::Communicator& comm, int nodes);

/// Throws an `Error` if the job would fit in memory but for its teams. Collective.
void check_room_for_teams(const parallel::Communicator& comm, const Options& options,
                          const Job& job);

/// Does what `check_job` does, for samples that are not simulated. Collective.
void check_inference(const parallel::Communicator& comm, const Plan& plan, int nodes,
                     double samples = 0, const Observer& observer = {});

}  // namespace noise2net::study
