#include "python/bindings/job.hpp"

#include "cli/arguments.hpp"
#include "linalg/blas_threads.hpp"
#include "noise2net/linalg/grid.hpp"
#include "noise2net/parallel/collectives.hpp"
#include "noise2net/text/choice.hpp"
#include "parallel/interruption.hpp"
#include "parallel/process/launcher.hpp"

namespace noise2net::python {
namespace {

/// Returns the text that an option was set to, or an empty string.
std::string text_of(const cli::Arguments& arguments, std::string_view name) {
  const auto setting =
      std::ranges::find(arguments.settings, study::find_option(name), &cli::Setting::option);
  return setting == arguments.settings.end() ? "" : setting->text;
}

}  // namespace

Status Job::take_status() {
  const std::scoped_lock lock(status_mutex_);
  return std::exchange(status_, {{}, status_.task, status_.fraction});
}

study::Observer Job::observer() {
  study::Observer observer;
  observer.hear = [this](const Note& note, bool is_warning) {
    const std::scoped_lock lock(status_mutex_);
    status_.notes.emplace_back(note, is_warning);
  };
  observer.progress = [this](std::string_view task, double fraction) {
    const std::scoped_lock lock(status_mutex_);
    status_.task = task;
    status_.fraction = fraction;
  };
  observer.stop_requested = [this] { return stop_requested_.load(); };
  return observer;
}

cli::Arguments Job::arguments_for(const parallel::Communicator& comm, const cli::Command& command,
                                  const study::Observer& observer) const {
  cli::Arguments arguments{.settings = {}, .files = request_.files, .foreign_keys = {}};
  for (const std::string& path : request_.configs) cli::add_config(comm, path, command, arguments);
  for (const auto& [name, value] : request_.options) {
    arguments.set({&text::choose(study::option_table(), name, "the option"), value, ""});
  }
  cli::note_foreign_keys(arguments, command, observer);
  return arguments;
}

Outcome Job::run(const parallel::Communicator& comm, const std::function<void()>& poll) {
  const linalg::BlasThreadsRestorer threads;
  if (comm.size() > 1 || parallel::sign_of_other_tasks()) linalg::use_one_blas_thread();
  const study::Observer reports = observer();
  const cli::Command& command = text::choose(cli::commands(), request_.command, "the command");
  cli::Arguments arguments = arguments_for(comm, command, reports);

  std::deque<io::MemoryFile> files;
  parallel::agree(comm, [&] { request_.inputs->mount(files); });
  const std::string output = text_of(arguments, "output");
  // Series and matrices that are spread over several ranks may not fit on one.
  const bool in_memory = output.empty() && (comm.size() == 1 || command.name != "simulate");
  if (in_memory) {
    files.emplace_back(kMemory, io::Hdf5File::in_memory(kMemory));
    arguments.set({study::find_option("output"), kMemory, ""});
    const study::Option* const matrices = study::find_option("matrices");
    if (comm.size() > 1 && command.scope.takes(*matrices) &&
        text_of(arguments, "matrices").empty()) {
      arguments.set({matrices, "false", ""});
    }
  }
  has_checkpoint_ = !text_of(arguments, "checkpoint").empty();
  const parallel::Interruption interruption([&] {
    poll();
    return stop_requested_ && !has_checkpoint_;
  });

  Outcome outcome{command.execute(comm, arguments, reports), {}, {}};
  parallel::broadcast(comm, outcome.summary);
  if (arguments.is_dry_run()) return outcome;
  outcome.output = output;
  if (!in_memory) return outcome;
  outcome.image = parallel::from_root(comm, [&] {
    io::Hdf5File file = io::Hdf5File::open_to_write(kMemory);
    file.write("summary", std::span(&outcome.summary, 1));
    return file.image();
  });
  return outcome;
}

}  // namespace noise2net::python
