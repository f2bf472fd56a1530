#include "parallel/process/launcher.hpp"

#include <mpi.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <fstream>
#include <iterator>

namespace noise2net::parallel {
namespace {

bool is_set(const char* variable) {
  return std::getenv(variable) != nullptr;
}

int first_number_among(std::initializer_list<const char*> variables, int otherwise) {
  const auto* const found = std::ranges::find_if(variables, is_set);
  return found == variables.end() ? otherwise : std::atoi(std::getenv(*found));
}

/// The shell of `srun --pty` has a SLURM step's variables, but a command typed into it runs once.
bool is_typed_in_slurm_shell() {
  return is_set("SLURM_PTY_PORT") && (isatty(STDIN_FILENO) != 0 || isatty(STDERR_FILENO) != 0);
}

/// A batch script that was submitted from within a step has inherited that step's variables.
bool is_plain_command_of_batch_script() {
  const char* const task = std::getenv("SLURM_TASK_PID");
  if (task == nullptr) return false;
  std::ifstream file(std::string("/proc/") + task + "/cmdline");
  const std::string command(std::istreambuf_iterator<char>(file), {});
  return command.find("/slurm_script") != std::string::npos;
}

}  // namespace

bool was_launched_for_open_mpi() {
  if (is_set("OMPI_COMM_WORLD_SIZE") || is_set("PMIX_RANK")) return true;
  const bool by_mpich = is_set("MPI_LOCALNRANKS");
  return (is_set("PMI_RANK") || is_set("PMI_FD")) && !by_mpich;
}

bool is_known_to_be_on_one_host() {
  const char* const all = std::getenv("OMPI_COMM_WORLD_SIZE");
  const char* const here = std::getenv("OMPI_COMM_WORLD_LOCAL_SIZE");
  if (all == nullptr || here == nullptr) return !was_launched_for_open_mpi();
  return std::string_view(all) == here;
}

std::optional<std::string> sign_of_other_tasks() {
  const auto if_above = [](const char* variable, int bound) -> std::optional<std::string> {
    const char* const value = std::getenv(variable);
    if (value == nullptr || std::atoi(value) <= bound) return std::nullopt;
    return std::string(variable) + '=' + value;
  };
  if (is_typed_in_slurm_shell()) return std::nullopt;
  // The innermost launcher decides: mpirun may itself run in a step, or start its daemons as one.
  for (const char* size : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE"}) {
    if (is_set(size)) return if_above(size, 1);
  }
  if (is_plain_command_of_batch_script()) return std::nullopt;
  // Not SLURM_NTASKS, which a batch script has too.
  if (is_set("SLURM_STEP_NUM_TASKS")) return if_above("SLURM_STEP_NUM_TASKS", 1);
  // PMIx keeps the size out of the environment.
  return if_above(is_set("PMIX_RANK") ? "PMIX_RANK" : "PMI_RANK", 0);
}

bool is_first_task() {
  return first_number_among({"OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK"}, 0) == 0;
}

int tasks_on_host() {
  return first_number_among({"OMPI_COMM_WORLD_LOCAL_SIZE", "MPI_LOCALNRANKS"}, 1);
}

std::string name_of_mpi() {
  // In Python the answer may come from another MPI than ours, and MPICH's is the longest.
  std::string version(std::max(MPI_MAX_LIBRARY_VERSION_STRING, 8192), '\0');
  int length = 0;
  MPI_Get_library_version(version.data(), &length);
  version.resize(std::strcspn(version.c_str(), ",\n"));
  std::ranges::replace(version, '\t', ' ');
  return version;
}

bool mpi_has_started() {
  int started = 0;
  MPI_Initialized(&started);
  return started != 0;
}

bool mpi_is_finalised() {
  int finalised = 0;
  MPI_Finalized(&finalised);
  return finalised != 0;
}

bool this_thread_started_mpi() {
  int is_main = 0;
  MPI_Is_thread_main(&is_main);
  return is_main != 0;
}

}  // namespace noise2net::parallel
