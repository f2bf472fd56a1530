#pragma once

#include <functional>
#include <string>
#include <string_view>

namespace noise2net::study {

/// How the library speaks, as it never prints. Every rank is told the same.
struct Observer {
  std::function<void(const std::string&)> note = [](const std::string&) {};
  std::function<void(const std::string&)> warn = [](const std::string&) {};
  std::function<void(std::string_view task, double fraction)> progress = [](auto, auto) {};
};

}  // namespace noise2net::study
