#include <algorithm>
#include <atomic>
#include <chrono>
#include <csignal>
#include <new>
#include <thread>

#include "cli/arguments.hpp"
#include "cli/console.hpp"
#include "cli/process.hpp"
#include "linalg/blas_memory.hpp"
#include "noise2net/io/hdf5.hpp"
#include "noise2net/linalg/grid.hpp"
#include "noise2net/parallel/environment.hpp"
#include "noise2net/study/run.hpp"
#include "noise2net/text/choice.hpp"
#include "parallel/process/launcher.hpp"
#include "parallel/process/limits.hpp"

namespace noise2net::cli {
namespace {

std::atomic<bool> stop_requested = false;

// The loader calls what is in this section before the constructors of the libraries.
[[gnu::used,
  gnu::section(".preinit_array")]] void (*const kBeforeLibraries)() = linalg::hide_cores_from_blas;

std::string general_help() {
  std::string help =
      "noise2net recovers a network's links from the noise in its nodes' series.\n\n";
  for (const Command& command : commands()) {
    help += fmt::format("  noise2net {:<10}{}\n", command.name, command.purpose);
  }
  return help + "\nAdd --help to a command for its options. Each runs with or without mpirun.\n";
}

/// Returns what belongs on standard output.
std::string dispatch(const parallel::Environment& mpi, const parallel::Communicator& comm,
                     const std::vector<std::string>& words, Console& console) {
  if (words.empty()) {
    throw bad_input("name a command: {} (see noise2net --help)", text::names_of(commands()));
  }
  const std::string& first = words.front();
  if (first == "--help" || first == "-h" || first == "help") return general_help();
  if (first == "--version") return fmt::format("noise2net {}\n", study::version());
  const Command& command = text::choose(commands(), first, "the command");
  const Arguments arguments = parse_arguments(comm, command, {words.begin() + 1, words.end()});
  if (arguments.wants_help) return help_for(command);
  mpi.check_launch();
  study::Observer observer = console.observer();
  note_foreign_keys(arguments, command, observer);
  observer.stop_requested = [] { return stop_requested.load(); };
  observer.abandon = [&](const Error& stop) {
    console.say_alone("stopped", stop.what());
    parallel::Environment::abort(stop.status());
  };
  return command.execute(comm, arguments, observer);
}

/// Reports a fault of this rank alone, and aborts the other ranks, which may be waiting for it.
ExitStatus fail_alone(const parallel::Communicator& comm, std::string_view message) {
  Console(true).say("error", message);
  if (comm.size() > 1) parallel::Environment::abort(ExitStatus::kFailure);
  return ExitStatus::kFailure;
}

ExitStatus run_program(const parallel::Environment& mpi, const std::vector<std::string>& words) {
  const parallel::Communicator comm = parallel::Environment::world();
  if (comm.size() > 1 || mpi.has_other_tasks()) linalg::use_one_blas_thread();
  Console console(comm.is_root());
  spell_options_with(as_flag);
  try {
    const std::string output = dispatch(mpi, comm, words, console);
    console.clear();
    if (comm.is_root()) print_output(output);
    return ExitStatus::kDone;
  } catch (const Error& error) {
    console.say(error.status() == ExitStatus::kStopped ? "stopped" : "error", error.what());
    return error.status();
  } catch (const std::bad_alloc&) {
    return fail_alone(comm, parallel::out_of_memory().what());
  } catch (const std::exception& error) {
    return fail_alone(comm, error.what());
  }
}

/// A second thread deals out a sweep's runs, and ends a job with a checkpoint during an estimator.
/// MPI must know that before the options are read, so any config file counts as a checkpoint.
parallel::Environment::Callers callers_for(const std::vector<std::string>& words) {
  using enum parallel::Environment::Callers;
  const auto may_name_checkpoint = [](const std::string& word) {
    return word.starts_with("--checkpoint") || word.starts_with("--config");
  };
  const bool sweeps = !words.empty() && words.front() == "sweep";
  return sweeps || std::ranges::any_of(words, may_name_checkpoint) ? kAnyThread : kMainThread;
}

/// Without MPI the tasks cannot agree on who speaks. So the first one does, and the others wait for
/// the launcher to end them.
ExitStatus fail_to_start(const Error& error) {
  if (!parallel::is_first_task()) std::this_thread::sleep_for(std::chrono::seconds(5));
  Console(true).say("error", error.what());
  return error.status();
}

}  // namespace
}  // namespace noise2net::cli

int main(int argc, char** argv) try {
  using namespace noise2net;
  // The handler comes first: MPI takes long to start, and an unhandled SIGUSR1 ends the process.
  std::signal(SIGUSR1, [](int) { cli::stop_requested = true; });
  cli::prepare_process();
  parallel::check_room_for_mpi();
  io::skip_hdf5_shutdown();
  const parallel::Environment mpi(argc, argv, cli::callers_for({argv + 1, argv + argc}));
  return static_cast<int>(cli::run_program(mpi, {argv + 1, argv + argc}));
} catch (const noise2net::Error& error) {
  return static_cast<int>(noise2net::cli::fail_to_start(error));
}
