#pragma once

#include "noise2net/parallel/communicator.hpp"

namespace noise2net::parallel {

/// Returns the bytes available to a rank, as the least over all ranks: its share of the host's free
/// memory, within the limit of its control group (SLURM, containers) and what `ulimit` leaves.
/// Collective.
double memory_per_rank(const Communicator& comm);

/// Returns the largest peak resident set size of any rank so far, in bytes. Collective.
double peak_memory(const Communicator& comm);

}  // namespace noise2net::parallel
