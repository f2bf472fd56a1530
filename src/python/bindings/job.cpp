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

/// Empty unless the option is set.
std::string text_of(const cli::Arguments& arguments, std::string_view name) {
  const auto setting =
      std::ranges::find(arguments.settings, study::find_option(name), &cli::Setting::option);
  return setting == arguments.settings.end() ? "" : setting->text;
}

}  // namespace

void Job::run(parallel::Communicator comm, const std::function<void()>& meanwhile) noexcept {
  try {
    outcome_ = execute(comm, meanwhile);
  } catch (...) {
    fault_ = std::current_exception();
  }
}

News Job::take_news() {
  const std::scoped_lock lock(news_mutex_);
  return std::exchange(news_, {{}, {}, news_.task, news_.fraction});
}

Outcome Job::take_outcome() {
  if (fault_) std::rethrow_exception(fault_);
  return std::move(outcome_);
}

study::Observer Job::observer() {
  const auto adding_to = [this](std::vector<std::string> News::*list) {
    return [this, list](const std::string& message) {
      const std::scoped_lock lock(news_mutex_);
      (news_.*list).push_back(message);
    };
  };
  const auto progress = [this](std::string_view task, double fraction) {
    const std::scoped_lock lock(news_mutex_);
    news_.task = task;
    news_.fraction = fraction;
  };
  return {adding_to(&News::notes), adding_to(&News::warnings), progress,
          [this] { return stop_requested_.load(); }};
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

Outcome Job::execute(const parallel::Communicator& comm, const std::function<void()>& meanwhile) {
  const linalg::BlasThreadsRestorer threads;
  if (comm.size() > 1 || parallel::sign_of_other_tasks()) linalg::use_one_blas_thread();
  const study::Observer reports = observer();
  const cli::Command& command = text::choose(cli::commands(), request_.command, "the command");
  cli::Arguments arguments = arguments_for(comm, command, reports);

  std::deque<io::MemoryFile> files;
  parallel::agree(comm, [&] { request_.inputs->mount(files); });
  const std::string output = text_of(arguments, "output");
  // What is spread over several ranks is gathered only on request.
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
  saves_ = !text_of(arguments, "checkpoint").empty();
  const parallel::Interruption interruption([&] {
    meanwhile();
    return stop_requested_ && !saves_;
  });

  Outcome outcome{command.execute(comm, arguments, reports), {}, {}};
  parallel::broadcast(comm, outcome.summary);
  if (command.scope.takes(*study::find_option("dry-run")) &&
      cli::options_from(arguments.settings).dry_run) {
    return outcome;
  }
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
