#pragma once

#include "noise2net/parallel/communicator.hpp"

namespace noise2net::parallel {

/// The bytes that each rank can count on: its share of the host's free memory, within the limits
/// of its control group (SLURM, containers) and of `ulimit`. The least over all ranks. Collective.
double memory_per_rank(const Communicator& comm);

/// The most bytes that any rank has had in memory so far. Collective.
double peak_memory(const Communicator& comm);

}  // namespace noise2net::parallel
