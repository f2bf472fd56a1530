#pragma once

#include <string>

#include "noise2net/parallel/communicator.hpp"

/// A *seal* is a checksum of a whole file, appended to it. HDF5 ignores it, and checking it first
/// means that HDF5 never parses a damaged file. The ranks share the reading if all see the
/// file. Both functions are collective.
namespace noise2net::io {

void seal(const parallel::Communicator& comm, const std::string& path);

bool has_intact_seal(const parallel::Communicator& comm, const std::string& path);

}  // namespace noise2net::io
