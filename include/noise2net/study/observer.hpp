#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "noise2net/parallel/error.hpp"

namespace noise2net::study {

/// How the library speaks, as it never prints. The root is told everything.
struct Observer {
  std::function<void(const std::string&)> note = [](const std::string&) {};
  std::function<void(const std::string&)> warn = [](const std::string&) {};
  std::function<void(std::string_view task, double fraction)> progress = [](auto, auto) {};
  /// Asked while there is a checkpoint. If it is true on any rank, all save and stop.
  std::function<bool()> stop_requested = [] { return false; };
  /// For a program that would rather end than finish an estimator, which cannot be interrupted.
  /// It is called on some rank once a stop is due and the checkpoint is saved, and should end all
  /// ranks with the error's status. If it is set, a second thread may call any of these members.
  std::function<void(const Error& stop)> abandon{};
};

}  // namespace noise2net::study
