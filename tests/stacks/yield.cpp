// MPICH waits without ever giving up its core. The tests start more ranks than there are cores, so
// each message would cost a time slice. Preloaded, this yields when MPICH's transport is idle.
#include <sched.h>

#include "faults/preload.hpp"

extern "C" unsigned ucp_worker_progress(void* worker) {
  static const auto real = noise2net::test::hidden_by(ucp_worker_progress, "ucp_worker_progress");
  const unsigned events = real(worker);
  if (events == 0) sched_yield();
  return events;
}
