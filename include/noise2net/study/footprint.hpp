#pragma once

#include "noise2net/study/options.hpp"

/// Refuses, before anything large is allocated, what cannot fit.
namespace noise2net::study {

/// The bytes that one of `ranks` needs at most to simulate.
double simulation_bytes(const Options& options, int nodes, int ranks);

/// The same for the correlation matrix and its pseudo-inverse.
double inference_bytes(const inference::Method& method, int nodes, int ranks);

/// Collective.
void check_memory(const parallel::Communicator& comm, int nodes, double bytes_per_rank);

/// ScaLAPACK indexes each rank's share with 32-bit integers.
void check_solver_integers(const inference::Method& method, int nodes, int ranks);

}  // namespace noise2net::study
