#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "noise2net/parallel/note.hpp"

namespace noise2net::study {

/// Callbacks through which the library reports, as it never prints. The root gets every message.
struct Observer {
  std::function<void(const std::string&)> note = [](const std::string&) {};
  std::function<void(const std::string&)> warn = [](const std::string&) {};
  /// Receives the name of the current task and the fraction of it that is done, from 0 to 1.
  std::function<void(std::string_view task, double fraction)> progress = [](auto, auto) {};
  /// Polled if the run has a checkpoint. If it returns true on any rank, all ranks save and stop.
  std::function<bool()> stop_requested = [] { return false; };
  /// Ends the program during an estimator, which cannot be interrupted; leave it empty to wait. It
  /// is called on some rank once a stop is due and the checkpoint is saved, and should end all
  /// ranks with the error's status. If it is set, a second thread may call any of these members.
  std::function<void(const Error& stop)> abandon{};
  /// Receives all that `note` and `warn` do, with its kind.
  std::function<void(const Note&, bool is_warning)> hear = [](const Note&, bool) {};

  void send_note(const Note& message) const {
    note(message.text);
    hear(message, false);
  }
  void send_warning(const Note& message) const {
    warn(message.text);
    hear(message, true);
  }
};

}  // namespace noise2net::study
