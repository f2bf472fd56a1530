#include "noise2net/parallel/environment.hpp"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <exception>
#include <string>

namespace noise2net::parallel {
namespace {

bool was_launched() {
  constexpr std::array kSigns{"OMPI_COMM_WORLD_SIZE", "PMIX_RANK", "PMI_RANK", "PMI_FD"};
  return std::ranges::any_of(kSigns, [](const char* name) { return std::getenv(name) != nullptr; });
}

/// What the user has set in the environment wins, and other MPIs ignore these.
void suggest_to_open_mpi(const std::string& parameter, const std::string& value) {
  setenv(("OMPI_MCA_" + parameter).c_str(), value.c_str(), /*overwrite=*/0);
}

void prepare_to_run_alone() {
  // Open MPI would fork a daemon that only MPI_Comm_spawn needs, and fail where there is no ssh.
  suggest_to_open_mpi("ess_singleton_isolated", "1");
  // All such programs would share one folder, which each removes while another may be starting.
  const char* const temporary = std::getenv("TMPDIR");
  suggest_to_open_mpi("orte_top_session_dir",
                      std::string(temporary != nullptr && *temporary != 0 ? temporary : "/tmp") +
                          "/noise2net-mpi." + std::to_string(getuid()) + "." +
                          std::to_string(getpid()));
}

}  // namespace

Environment::Environment(int& argc, char**& argv) {
  if (!was_launched()) prepare_to_run_alone();
  // A halo of up to this many bytes then goes through shared memory at once, and not after a
  // handshake that the receiver answers only when it has finished its interior nodes.
  suggest_to_open_mpi("btl_vader_eager_limit", "32768");
  int provided = 0;
  MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);  // BLAS may have threads
}

Environment::~Environment() {
  // Finalising waits for the other ranks, which may be waiting for this one in a collective.
  if (std::uncaught_exceptions() == 0) MPI_Finalize();
}

Communicator Environment::world() {
  return Communicator::duplicate(MPI_COMM_WORLD);
}

void Environment::abort(ExitStatus status) {
  MPI_Abort(MPI_COMM_WORLD, static_cast<int>(status));
  std::_Exit(static_cast<int>(status));
}

}  // namespace noise2net::parallel
