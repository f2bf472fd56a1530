#pragma once

#include <string>

namespace noise2net::io::recordings {

/// Refuses a MATLAB file before version 7.3 that lacks something that its headers announce, or
/// fails a checksum. matio would allocate whatever is claimed, and fill the rest with zeros.
void check_matlab_is_whole(const std::string& path);

}  // namespace noise2net::io::recordings
