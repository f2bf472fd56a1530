#pragma once

#include <optional>
#include <string>

/// Recognises the launcher by its environment variables. Call these before MPI adds its own.
namespace noise2net::parallel {

/// Tells whether a launcher that Open MPI may understand started this process.
bool was_launched_for_open_mpi();

/// Tells whether this process runs alone, or Open MPI's launcher has put all ranks on one host.
bool is_known_to_be_on_one_host();

/// Returns a variable, as NAME=VALUE, which shows that this process is one of several tasks.
std::optional<std::string> sign_of_other_tasks();

/// These two assume a lone process unless the launcher says otherwise.
bool is_first_task();
int tasks_on_host();

// The remaining functions can be called at any time.

/// Returns a name such as "Open MPI v4.1.4" or "MPICH Version: 4.0.2".
std::string name_of_mpi();
/// Stays true once MPI is finalised.
bool mpi_has_started();
bool mpi_is_finalised();
/// Needs a running MPI. Any thread may call it, at any level of thread support.
bool this_thread_started_mpi();
/// Removes the temporary folder that an `Environment` has made for MPI, if any.
void remove_private_folder();

}  // namespace noise2net::parallel
