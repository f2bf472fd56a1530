#pragma once

#include <string>
#include <vector>

#include "noise2net/io/hdf5.hpp"

namespace noise2net::io::recordings {

/// The other files that a dataset's values come from; none unless it is virtual. A missing source
/// gives an `Error`, where HDF5 would read zeros without a word.
std::vector<std::string> source_files(const std::string& path, const std::string& name);

/// A virtual dataset has no chunks, but is best read by those of its sources, taken to be alike.
Shape chunk_to_read(const std::string& path, const std::string& name);

}  // namespace noise2net::io::recordings
