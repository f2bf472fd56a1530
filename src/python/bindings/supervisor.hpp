#pragma once

#include <future>

#include "python/bindings/job.hpp"

/// Runs jobs for the interpreter, one at a time, and keeps the interpreter responsive.
///
/// ScaLAPACK cannot be interrupted. So where MPI allows it, a job of one rank runs in a thread of
/// its own: Ctrl-C then returns at once, and the job stops in the background. Other jobs run in the
/// caller's thread, and stop between two steps.
namespace noise2net::python {

/// Runs a job, and calls `listen` about ten times a second, with the GIL. If `listen` or a signal
/// handler throws, the job is stopped. `handle` is a communicator's Fortran handle. Collective.
/// The future is ready, and holds the job's outcome or its error.
std::shared_future<Outcome> run_job(Request request, std::optional<int> handle,
                                    const std::function<void(const Status&)>& listen);

/// Ends the MPI that a job has started, for a process that is about to exit.
void end_mpi();

/// Arranges for MPI, and for a job still running in the background, to end with the interpreter.
void prepare_for_exit();

}  // namespace noise2net::python
