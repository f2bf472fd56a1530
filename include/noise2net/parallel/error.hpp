#pragma once

#include <fmt/format.h>

#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>

namespace noise2net {

enum class ExitStatus { kDone = 0, kFailure = 1, kBadInput = 2, kStopped = 75 };

enum class ErrorKind {
  kOption,       ///< an option is wrong, or does not go with another
  kData,         ///< the samples or the network cannot be understood, or used
  kFile,         ///< a file is missing, damaged or of the wrong kind, or cannot be written
  kLimit,        ///< the job is too large for the memory, or for a stated limit
  kComputation,  ///< the input was acceptable, but the numerical work failed
  kStopped,      ///< the job stopped at a checkpoint, as it was asked to
};

/// A fault with a message for the user, which names the cause and the remedy.
///
/// A collective function throws it on all of its ranks or on none, so the ranks can carry on or
/// shut down together. Work that may fail on some ranks only goes through `parallel::agree`.
class Error : public std::runtime_error {
 public:
  /// Takes the kind that is usual for the status.
  Error(ExitStatus status, const std::string& message)
      : Error(status, message,
              status == ExitStatus::kStopped    ? ErrorKind::kStopped
              : status == ExitStatus::kBadInput ? ErrorKind::kData
                                                : ErrorKind::kComputation,
              "") {}
  Error(ExitStatus status, const std::string& message, ErrorKind kind, std::string option)
      : std::runtime_error(message), status_(status), kind_(kind), option_(std::move(option)) {}

  ExitStatus status() const { return status_; }
  ErrorKind kind() const { return kind_; }
  /// Names the option that is at fault or would help, such as "mean-degree"; it may be empty.
  const std::string& option() const { return option_; }
  /// Returns the same error with `context` before its message.
  Error after(const std::string& context) const {
    return {status_, context + what(), kind_, option_};
  }

 private:
  ExitStatus status_;
  ErrorKind kind_;
  std::string option_;
};

/// Says how messages write an option, with the `value` that they may suggest for it. A front end
/// calls this once, before any work; otherwise messages have `name value` between backquotes.
void spell_options_with(std::string (*spelling)(std::string_view name, std::string_view value));

/// Makes errors of one kind. `name` or `name value` between backquotes stands for an option, in the
/// format alone: the arguments, which may be a user's text, stay as they are.
struct ErrorMaker {
  ExitStatus status;
  ErrorKind kind;

  Error make(fmt::string_view format, fmt::format_args arguments) const;
  template <class... Args>
  Error operator()(fmt::format_string<Args...> format, Args&&... args) const {
#if FMT_VERSION >= 100000
    return make(format.get(), fmt::make_format_args(args...));
#else
    return make(format, fmt::make_format_args(args...));
#endif
  }
};

inline constexpr ErrorMaker bad_option{ExitStatus::kBadInput, ErrorKind::kOption};
inline constexpr ErrorMaker bad_file{ExitStatus::kBadInput, ErrorKind::kFile};
inline constexpr ErrorMaker too_large{ExitStatus::kBadInput, ErrorKind::kLimit};
inline constexpr ErrorMaker file_failure{ExitStatus::kFailure, ErrorKind::kFile};

/// Makes the error for data that cannot be used.
template <class... Args>
Error bad_input(fmt::format_string<Args...> format, Args&&... args) {
  return ErrorMaker{ExitStatus::kBadInput, ErrorKind::kData}(format, std::forward<Args>(args)...);
}

/// Makes the error for work that could not be finished, although the input was acceptable.
template <class... Args>
Error failure(fmt::format_string<Args...> format, Args&&... args) {
  return ErrorMaker{ExitStatus::kFailure, ErrorKind::kComputation}(format,
                                                                   std::forward<Args>(args)...);
}

/// Formats a note or a warning, with options written as in an error.
template <class... Args>
std::string worded(fmt::format_string<Args...> format, Args&&... args) {
  return bad_option(format, std::forward<Args>(args)...).what();
}

}  // namespace noise2net
