#pragma once

#include <optional>

#include "noise2net/parallel/communicator.hpp"

/// Starts and ends MPI for a library within another program, such as a Python module. Other code in
/// the process may have started MPI, and may use it too.
namespace noise2net::parallel {

/// Makes a later `ensure_mpi` start an MPI of this process alone, even though a launcher started
/// the process or its parent. Only a process that will never join the launcher's job may call it.
void forget_launcher();

/// Starts MPI unless it is running. Throws an `Error` if it has been finalised, or if this thread
/// may not call it.
void ensure_mpi();

/// Tells whether this process started MPI through `ensure_mpi`.
bool owns_mpi();
/// Finalises MPI if this process owns it. Only the thread that started MPI may do that, so any
/// other abandons it.
void release_mpi();
/// Removes MPI's temporary files without finalising, for an exit while another thread is in MPI.
void abandon_mpi();

/// Duplicates the communicator with this Fortran handle, or else makes one of this process alone.
Communicator communicator_of(std::optional<int> handle);

}  // namespace noise2net::parallel
