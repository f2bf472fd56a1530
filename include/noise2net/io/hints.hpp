#pragma once

#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace noise2net::io {

/// Keys and values for MPI-IO, such as a parallel file system's striping.
using Hints = std::vector<std::pair<std::string, std::string>>;

/// Parses "KEY=VALUE,KEY=VALUE" or an empty string. Any other text throws an `Error`.
Hints parse_hints(std::string_view text);

}  // namespace noise2net::io
