#pragma once

#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace noise2net::io {

/// Keys and values for MPI-IO, such as a parallel file system's striping.
using Hints = std::vector<std::pair<std::string, std::string>>;

/// From "KEY=VALUE,KEY=VALUE", or from nothing. Any other text gives an `Error`.
Hints parse_hints(std::string_view text);

}  // namespace noise2net::io
