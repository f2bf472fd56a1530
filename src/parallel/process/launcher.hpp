#pragma once

#include <optional>
#include <string>

/// What the environment says of the launcher. Ask before MPI starts, as that sets variables too.
namespace noise2net::parallel {

/// Whether a launcher that Open MPI may understand started this process.
bool was_launched_for_open_mpi();

/// The variable, as NAME=VALUE, which says that this process is one of several tasks, if any does.
std::optional<std::string> sign_of_other_tasks();

}  // namespace noise2net::parallel
