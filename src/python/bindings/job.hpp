#pragma once

#include <atomic>
#include <mutex>

#include "cli/command.hpp"
#include "python/bindings/inputs.hpp"

namespace noise2net::python {

/// The value of `output` that keeps the result in memory.
inline constexpr const char* kMemory = "<memory>";

/// Names in the option table, each with its text. An option that adds up may come several times.
using Settings = std::vector<std::pair<std::string, std::string>>;

/// A command's arguments, and the data in memory that they name.
struct Request {
  std::string command;
  Settings options;
  std::vector<std::string> configs;
  std::vector<std::string> files;
  std::shared_ptr<Inputs> inputs;
};

/// A job's progress, and the notes that it has sent since it was last asked.
struct Status {
  std::vector<std::pair<Note, bool>> notes;  ///< each with whether it is a warning
  std::string task;
  double fraction = 0;
};

/// What a finished job gives. A dry run gives only the summary.
struct Outcome {
  std::string summary;
  std::string output;  ///< the path of the output, if it is on disk
  std::string image;   ///< the bytes of the output, if it is in memory
};

/// One command, which any thread may run while another watches it. It never touches Python, except
/// that its destructor needs the GIL.
class Job {
 public:
  explicit Job(Request request) : request_(std::move(request)) {}

  /// Runs the command, and calls `poll` from the same thread between its steps. Collective.
  Outcome run(const parallel::Communicator& comm, const std::function<void()>& poll);
  /// Asks the job to stop. A job with a checkpoint saves that first.
  void stop() { stop_requested_ = true; }

  bool has_checkpoint() const { return has_checkpoint_; }
  Status take_status();

 private:
  cli::Arguments arguments_for(const parallel::Communicator& comm, const cli::Command& command,
                               const study::Observer& observer) const;
  study::Observer observer();

  Request request_;
  std::atomic<bool> stop_requested_ = false;
  std::atomic<bool> has_checkpoint_ = false;
  std::mutex status_mutex_;
  Status status_;
};

}  // namespace noise2net::python
