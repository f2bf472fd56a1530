#include "python/bindings/supervisor.hpp"

#include <unistd.h>

#include <chrono>
#include <cstdlib>
#include <thread>

#include "noise2net/parallel/environment.hpp"
#include "parallel/process/guest.hpp"
#include "parallel/process/limits.hpp"

namespace noise2net::python {
namespace {

namespace py = pybind11;
using namespace std::chrono_literals;
using Listener = std::function<void(const Status&)>;
using Clock = std::chrono::steady_clock;

constexpr auto kPollInterval = 100ms;

/// A job and its future outcome. Only one runs at a time, as MPI, HDF5 and ScaLAPACK need.
struct StartedJob {
  explicit StartedJob(Request request) : job(std::move(request)) {}

  /// Waits without the GIL.
  bool ends_within(Clock::duration time) const {
    const py::gil_scoped_release released;
    return outcome.wait_for(time) == std::future_status::ready;
  }
  /// A forked child inherits this object but not its thread, so nothing runs there.
  bool is_running() const {
    return process == getpid() && outcome.wait_for(0s) != std::future_status::ready;
  }

  Job job;
  /// The communicator is taken by value, so that it is freed before the outcome is ready.
  std::packaged_task<Outcome(parallel::Communicator, const std::function<void()>&)> run{
      [this](parallel::Communicator comm, const auto& poll) { return job.run(comm, poll); }};
  std::shared_future<Outcome> outcome = run.get_future();
  pid_t process = getpid();
};

/// The GIL guards this pointer. It is leaked, because a job's destructor needs the interpreter.
std::shared_ptr<StartedJob>& latest_job() {
  static auto* const latest = new std::shared_ptr<StartedJob>;
  return *latest;
}

bool is_busy() {
  return latest_job() && latest_job()->is_running();
}

void notify(const Listener& listen, const Status& status) {
  if (PyErr_CheckSignals() != 0) throw py::error_already_set();
  listen(status);
}

void wait_until_free(const Listener& listen) {
  while (is_busy()) {
    notify(listen, {{}, "waiting for an earlier call to end"});
    if (const auto earlier = latest_job()) earlier->ends_within(kPollInterval);
  }
}

void watch_job_thread(const std::shared_ptr<StartedJob>& started, const Listener& listen) try {
  while (!started->ends_within(kPollInterval)) notify(listen, started->job.take_status());
} catch (...) {
  started->job.stop();
  started->ends_within(started->job.has_checkpoint() ? 10s : 1s);
  throw;
}

void run_in_this_thread(StartedJob& started, parallel::Communicator comm, const Listener& listen) {
  std::exception_ptr listener_error;
  Clock::time_point last_poll = Clock::now();
  const auto poll = [&] {
    if (listener_error || Clock::now() - last_poll < kPollInterval) return;
    const py::gil_scoped_acquire acquired;
    try {
      notify(listen, started.job.take_status());
    } catch (...) {
      listener_error = std::current_exception();
      started.job.stop();
    }
    last_poll = Clock::now();
  };
  {
    const py::gil_scoped_release released;
    started.run(std::move(comm), poll);
  }
  if (listener_error) std::rethrow_exception(listener_error);
}

}  // namespace

std::shared_future<Outcome> run_job(Request request, std::optional<int> handle,
                                    const Listener& listen) {
  wait_until_free(listen);
  static std::once_flag hdf5_is_prepared;
  std::call_once(hdf5_is_prepared, io::skip_hdf5_shutdown);
  parallel::ensure_mpi();
  parallel::Communicator comm = parallel::communicator_of(handle);
  const auto started = latest_job() = std::make_shared<StartedJob>(std::move(request));
  if (comm.size() == 1 && parallel::Environment::any_thread_may_call()) {
    // Only a thread with the GIL may destroy the job, and none does before the job has ended.
    parallel::start_thread<std::thread>(std::move(started->run), std::move(comm), [] {}).detach();
    watch_job_thread(started, listen);
  } else {
    run_in_this_thread(*started, std::move(comm), listen);
  }
  if (latest_job() == started) latest_job().reset();
  listen(started->job.take_status());
  return started->outcome;
}

void end_mpi() {
  is_busy() ? parallel::abandon_mpi() : parallel::release_mpi();
}

void prepare_for_exit() {
  // If another module started MPI, it finalises MPI at exit, which would abort a running job.
  py::module_::import("atexit").attr("register")(py::cpp_function([] {
    if (!parallel::owns_mpi()) wait_until_free([](const Status&) {});
  }));
  Py_AtExit([] {
    end_mpi();
    if (!is_busy()) return;
    // Skips the libraries' exit handlers, which would free BLAS buffers that the job still uses.
    on_exit(
        [](int status, void*) {
          std::fflush(nullptr);
          std::_Exit(status);
        },
        nullptr);
  });
}

}  // namespace noise2net::python
