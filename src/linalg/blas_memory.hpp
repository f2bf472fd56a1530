#pragma once

#include "noise2net/parallel/communicator.hpp"

/// OpenBLAS maps a large buffer for each thread, and retries for ever if that fails. So under a cap
/// on memory, it must get its buffers while they are known to fit.
namespace noise2net::linalg {

/// Makes OpenBLAS map the buffer for its caller, which it keeps, or throws an `Error`. Collective.
void reserve_blas_buffer(const parallel::Communicator& comm);

/// OpenBLAS starts a thread for each core while it is loaded, so a program calls this before the
/// libraries' constructors. It hides the cores whose threads would not fit under the caps.
void hide_cores_from_blas();
/// Gives all threads of the process their cores back.
void restore_cores();

}  // namespace noise2net::linalg
