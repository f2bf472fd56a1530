#pragma once

#include <optional>
#include <string>

/// What the environment says of the launcher. Ask before MPI starts, as that sets variables too.
namespace noise2net::parallel {

/// Whether a launcher that Open MPI may understand started this process.
bool was_launched_for_open_mpi();

/// Whether this process runs alone, or Open MPI's launcher has put all ranks on one host.
bool is_known_to_be_on_one_host();

/// The variable, as NAME=VALUE, which says that this process is one of several tasks, if any does.
std::optional<std::string> sign_of_other_tasks();

// These can be called at any time.

/// Such as "Open MPI v4.1.4" or "MPICH Version: 4.0.2".
std::string name_of_mpi();
bool mpi_is_finalised();
/// Removes the temporary folder that an `Environment` has made for MPI, if any.
void remove_private_folder();

}  // namespace noise2net::parallel
