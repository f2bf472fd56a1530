#include "python/bindings/attendance.hpp"

#include <unistd.h>

#include <chrono>
#include <cstdlib>
#include <future>
#include <thread>

#include "noise2net/parallel/environment.hpp"
#include "parallel/process/guest.hpp"

namespace noise2net::python {
namespace {

namespace py = pybind11;
using namespace std::chrono_literals;
using Listener = std::function<void(const News&)>;
using Clock = std::chrono::steady_clock;

constexpr auto kBetweenNews = 100ms;

/// A job's right to MPI, HDF5 and ScaLAPACK, none of which can serve two at once.
struct Turn {
  explicit Turn(Request request) : job(std::move(request)) {}

  /// Waits without the GIL.
  bool ends_within(Clock::duration time) const {
    const py::gil_scoped_release released;
    return end.wait_for(time) == std::future_status::ready;
  }
  /// A forked child has the object, but not the thread.
  bool is_going_on() const {
    return process == getpid() && end.wait_for(0s) != std::future_status::ready;
  }

  Job job;
  std::promise<void> ending;
  std::shared_future<void> end = ending.get_future();
  pid_t process = getpid();
};

/// The GIL guards it. It is never destroyed, as that would be after the interpreter has gone.
std::shared_ptr<Turn>& latest_turn() {
  static auto* const turn = new std::shared_ptr<Turn>;
  return *turn;
}

bool is_busy() {
  return latest_turn() && latest_turn()->is_going_on();
}

void tell(const Listener& listen, const News& news) {
  if (PyErr_CheckSignals() != 0) throw py::error_already_set();
  listen(news);
}

void wait_until_free(const Listener& listen) {
  while (is_busy()) {
    tell(listen, {{}, {}, "waiting for an earlier call to end"});
    if (const std::shared_ptr<Turn> earlier = latest_turn()) earlier->ends_within(kBetweenNews);
  }
}

void watch_its_thread(const std::shared_ptr<Turn>& turn, const Listener& listen) try {
  while (!turn->ends_within(kBetweenNews)) tell(listen, turn->job.take_news());
} catch (...) {
  turn->job.stop();
  turn->ends_within(turn->job.saves() ? 10s : 1s);
  throw;
}

void run_in_this_thread(Turn& turn, parallel::Communicator comm, const Listener& listen) {
  std::exception_ptr objection;
  Clock::time_point told = Clock::now();
  const auto meanwhile = [&] {
    if (objection || Clock::now() - told < kBetweenNews) return;
    const py::gil_scoped_acquire acquired;
    try {
      tell(listen, turn.job.take_news());
    } catch (...) {
      objection = std::current_exception();
      turn.job.stop();
    }
    told = Clock::now();
  };
  {
    const py::gil_scoped_release released;
    turn.job.run(std::move(comm), meanwhile);
  }
  turn.ending.set_value();
  if (objection) std::rethrow_exception(objection);
}

}  // namespace

Outcome attend(Request request, std::optional<int> handle, const Listener& listen) {
  wait_until_free(listen);
  static std::once_flag hdf5_is_prepared;
  std::call_once(hdf5_is_prepared, io::skip_hdf5_shutdown);
  parallel::ensure_mpi();
  const auto turn = latest_turn() = std::make_shared<Turn>(std::move(request));
  parallel::Communicator comm = parallel::communicator_of(handle);
  if (comm.size() == 1 && parallel::Environment::any_thread_may_call()) {
    // Only a thread with the GIL may destroy the turn, and none does before it has ended.
    std::thread([job = &turn->job, ending = std::move(turn->ending),
                 alone = std::move(comm)]() mutable {
      job->run(std::move(alone), [] {});
      ending.set_value();
    }).detach();
    watch_its_thread(turn, listen);
  } else {
    run_in_this_thread(*turn, std::move(comm), listen);
  }
  if (latest_turn() == turn) latest_turn().reset();
  listen(turn->job.take_news());
  return turn->job.take_outcome();
}

void prepare_for_exit() {
  // Whoever else started MPI is about to finalise it, which would abort a job that still runs.
  py::module_::import("atexit").attr("register")(py::cpp_function([] {
    if (!parallel::owns_mpi()) wait_until_free([](const News&) {});
  }));
  Py_AtExit([] {
    if (!is_busy()) return parallel::release_mpi();
    parallel::abandon_mpi();
    // The libraries' own clean-up would pull the BLAS's memory from under the job.
    on_exit(
        [](int status, void*) {
          std::fflush(nullptr);
          std::_Exit(status);
        },
        nullptr);
  });
}

}  // namespace noise2net::python
