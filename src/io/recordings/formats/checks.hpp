#pragma once

#include <string>
#include <vector>

#include "noise2net/io/hdf5.hpp"

namespace noise2net::io::recordings {

struct Storage {
  /// A virtual dataset has no chunks, but is best read by those of its sources, taken to be alike.
  Shape chunk;
  std::vector<std::string> source_files;  ///< none unless the dataset is virtual
};

/// How dataset `name` of `file`, which lies at `path`, is stored. A missing source gives an
/// `Error`, where HDF5 would read zeros without a word.
Storage storage_of(const Hdf5File& file, const std::string& path, const std::string& name);

/// Refuses a MATLAB file before version 7.3 that lacks something that its headers announce, or
/// fails a checksum. matio would allocate whatever is claimed, and fill the rest with zeros.
void check_matlab_is_whole(const std::string& path);

}  // namespace noise2net::io::recordings
