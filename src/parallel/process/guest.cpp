#include "parallel/process/guest.hpp"

#include <unistd.h>

#include <cstdlib>
#include <map>
#include <string>
#include <utility>

#include "noise2net/parallel/environment.hpp"
#include "parallel/process/launcher.hpp"
#include "parallel/process/limits.hpp"

namespace noise2net::parallel {
namespace {

Environment* own_mpi = nullptr;  // no static object: at exit it is too late to finalise MPI
pid_t starter = 0;               // a forked child must leave its parent's MPI alone

using Variables = std::map<std::string, std::string>;

Variables current_variables() {
  Variables variables;
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const std::string_view text = *entry;
    const std::size_t equals = text.find('=');
    variables.emplace(text.substr(0, equals), text.substr(equals + 1));
  }
  return variables;
}

void restore_variables(const Variables& wanted) {
  for (const auto& [name, value] : current_variables()) {
    if (!wanted.contains(name)) unsetenv(name.c_str());
  }
  for (const auto& [name, value] : wanted) setenv(name.c_str(), value.c_str(), 1);
}

void check_thread() {
  int provided = 0;
  MPI_Query_thread(&provided);
  if (provided >= MPI_THREAD_SERIALIZED || this_thread_started_mpi()) return;
  throw failure(
      "MPI was started for one thread, and this is another; call from that thread, or start MPI "
      "with MPI_THREAD_MULTIPLE");
}

}  // namespace

void forget_launcher() {
  for (const auto& [name, value] : current_variables()) {
    for (const char* prefix : {"OMPI_", "ORTE_", "PRTE_", "PMI_", "PMIX_", "MPI_LOCAL"}) {
      if (name.starts_with(prefix)) unsetenv(name.c_str());
    }
  }
}

void ensure_mpi() {
  if (mpi_is_finalised()) throw failure("MPI has been finalised, and cannot start again");
  if (mpi_has_started()) return check_thread();
  check_room_for_mpi();
  // MPI leaves variables behind that would make a later mpirun or worker process fail.
  const Variables before = current_variables();
  setenv("NOISE2NET_INDEPENDENT", "1", 1);  // without a communicator, each task works alone
  int count = 0;
  char** words = nullptr;
  own_mpi = new Environment(count, words, Environment::Callers::kAnyThread);
  starter = getpid();
  restore_variables(before);
}

bool owns_mpi() {
  return own_mpi != nullptr && starter == getpid();
}

void release_mpi() {
  if (!owns_mpi() || mpi_is_finalised() || !this_thread_started_mpi()) return abandon_mpi();
  delete std::exchange(own_mpi, nullptr);
}

void abandon_mpi() {
  if (owns_mpi()) remove_private_folder();
}

Communicator communicator_of(std::optional<int> handle) {
  return Communicator::duplicate(handle ? MPI_Comm_f2c(*handle) : MPI_COMM_SELF);
}

}  // namespace noise2net::parallel
