#pragma once

#include <fmt/format.h>

#include <stdexcept>
#include <string>
#include <utility>

namespace noise2net {

enum class ExitStatus { kDone = 0, kFailure = 1, kBadInput = 2, kStopped = 75 };

/// A fault with a message for the user, which names the cause and the remedy.
///
/// A collective function throws it on all of its ranks or on none, so the ranks can carry on or
/// shut down together. Work that may fail on some ranks only goes through `parallel::agree`.
class Error : public std::runtime_error {
 public:
  Error(ExitStatus status, const std::string& message)
      : std::runtime_error(message), status_(status) {}

  ExitStatus status() const { return status_; }

 private:
  ExitStatus status_;
};

/// The options or an input file are at fault.
template <class... Args>
Error bad_input(fmt::format_string<Args...> format, Args&&... args) {
  return {ExitStatus::kBadInput, fmt::format(format, std::forward<Args>(args)...)};
}

/// The input was acceptable, but the work could not be finished.
template <class... Args>
Error failure(fmt::format_string<Args...> format, Args&&... args) {
  return {ExitStatus::kFailure, fmt::format(format, std::forward<Args>(args)...)};
}

}  // namespace noise2net
