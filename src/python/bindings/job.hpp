#pragma once

#include <atomic>
#include <exception>
#include <mutex>

#include "cli/command.hpp"
#include "python/bindings/inputs.hpp"

namespace noise2net::python {

/// As `output`, this keeps the result in memory.
inline constexpr const char* kMemory = "<memory>";

/// What a command line would say, and the arrays that its names stand for.
struct Request {
  std::string command;
  std::map<std::string, std::string> options;  ///< by their names in the option table
  std::vector<std::string> configs;
  std::vector<std::string> files;
  std::shared_ptr<Inputs> inputs;
};

/// What a job has reported since it was last asked.
struct News {
  std::vector<std::string> notes;
  std::vector<std::string> warnings;
  std::string task;
  double fraction = 0;
};

/// A dry run has only the summary.
struct Outcome {
  std::string summary;
  std::string output;  ///< the path of the file, unless that is in memory
  std::string image;   ///< its bytes, if it is
};

/// One command, which any thread may run while another watches it. It never touches Python, except
/// that its destructor needs the GIL.
class Job {
 public:
  explicit Job(Request request) : request_(std::move(request)) {}

  /// `meanwhile` is called often, from this thread. Collective.
  void run(parallel::Communicator comm, const std::function<void()>& meanwhile) noexcept;
  /// A job with a checkpoint saves it first.
  void stop() { stop_requested_ = true; }

  bool saves() const { return saves_; }
  News take_news();
  /// Requires that `run` has returned, and throws what ended it, if anything.
  Outcome take_outcome();

 private:
  Outcome execute(const parallel::Communicator& comm, const std::function<void()>& meanwhile);
  cli::Arguments arguments_for(const parallel::Communicator& comm, const cli::Command& command,
                               const study::Observer& observer) const;
  study::Observer observer();

  Request request_;
  std::atomic<bool> stop_requested_ = false;
  std::atomic<bool> saves_ = false;
  std::mutex news_mutex_;
  News news_;
  Outcome outcome_;
  std::exception_ptr fault_;
};

}  // namespace noise2net::python
