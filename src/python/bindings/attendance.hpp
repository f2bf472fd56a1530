#pragma once

#include "python/bindings/job.hpp"

/// Runs jobs for the interpreter, one at a time, and keeps it responsive meanwhile.
///
/// ScaLAPACK cannot be interrupted. So where MPI allows it, a job of one rank gets a thread of its
/// own, which Ctrl-C can leave behind to stop as soon as it can. Other jobs stop between two steps.
namespace noise2net::python {

/// `listen` gets the news about ten times a second, with the GIL. If it throws, or a signal's
/// handler does, the job is stopped. `handle` is a communicator's, for Fortran. Collective.
Outcome attend(Request request, std::optional<int> handle,
               const std::function<void(const News&)>& listen);

/// Arranges for MPI, and for a job that was left behind, to end with the interpreter.
void prepare_for_exit();

}  // namespace noise2net::python
