#pragma once

#include <string>

#include "noise2net/parallel/communicator.hpp"

/// A *seal* is a checksum of a whole file, appended to the file. HDF5 ignores the seal. Checking it
/// first keeps HDF5 from parsing a damaged file. The ranks share the reading if all see the file.
/// Both functions are collective.
namespace noise2net::io {

void seal(const parallel::Communicator& comm, const std::string& path);

bool has_intact_seal(const parallel::Communicator& comm, const std::string& path);

}  // namespace noise2net::io
