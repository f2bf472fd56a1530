#include "noise2net/parallel/environment.hpp"

#include <cstdlib>
#include <exception>

namespace noise2net::parallel {

Environment::Environment(int& argc, char**& argv) {
  // Without mpirun, Open MPI would fork a daemon that only MPI_Comm_spawn needs, and fail on a
  // machine that has no ssh.
  setenv("OMPI_MCA_ess_singleton_isolated", "1", /*overwrite=*/0);
  // A halo of up to this many bytes then goes through shared memory at once, and not after a
  // handshake that the receiver answers only when it has finished its interior nodes.
  setenv("OMPI_MCA_btl_vader_eager_limit", "32768", /*overwrite=*/0);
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
