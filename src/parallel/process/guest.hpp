#pragma once

#include <optional>

#include "noise2net/parallel/communicator.hpp"

/// MPI for a guest in a process, such as a module of an interpreter, where other code may have
/// started it, and may use it too.
namespace noise2net::parallel {

/// Starts MPI unless it is running. Throws an `Error` if it has been finalised.
void ensure_mpi();

/// Whether this process started MPI through `ensure_mpi`.
bool owns_mpi();
/// Finalises MPI if this process owns it.
void release_mpi();
/// For a process that ends while another thread is within MPI: removes only what MPI has on disk.
void abandon_mpi();

/// Duplicates the communicator with this Fortran handle, or else makes one of this process alone.
Communicator communicator_of(std::optional<int> handle);

}  // namespace noise2net::parallel
