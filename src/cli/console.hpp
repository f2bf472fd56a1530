#pragma once

#include <chrono>
#include <mutex>
#include <string>
#include <string_view>

#include "noise2net/study/observer.hpp"

namespace noise2net::cli {

/// Formats a time, as in "40 s" or "2.5 h".
std::string duration(double seconds);

/// Prints to standard error. Progress redraws one line on a terminal, and is a few lines in a log.
class Console {
 public:
  /// `speaks` is true on the one rank that prints for all.
  explicit Console(bool speaks);

  void say(std::string_view label, std::string_view message);
  /// Prints on any rank, for a message that the other ranks do not have.
  void say_alone(std::string_view label, std::string_view message);
  void progress(std::string_view task, double fraction);
  /// Takes the progress line off the terminal.
  void clear();
  study::Observer observer();

 private:
  using Clock = std::chrono::steady_clock;

  std::recursive_mutex mutex_;  ///< a second thread reports a stop during an estimator
  bool speaks_;
  bool on_terminal_;
  bool line_open_ = false;
  std::string task_;
  Clock::time_point task_start_;
  Clock::time_point last_shown_;
  double first_fraction_ = 0;
  double last_fraction_ = 0;
};

}  // namespace noise2net::cli
