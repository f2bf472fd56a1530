#pragma once

#include <functional>
#include <string>
#include <string_view>

namespace noise2net::study {

/// How the library speaks, as it never prints. The root is told everything.
struct Observer {
  std::function<void(const std::string&)> note = [](const std::string&) {};
  std::function<void(const std::string&)> warn = [](const std::string&) {};
  std::function<void(std::string_view task, double fraction)> progress = [](auto, auto) {};
  /// Asked while there is a checkpoint. If it is true on any rank, all save and stop.
  std::function<bool()> stop_requested = [] { return false; };
};

}  // namespace noise2net::study
