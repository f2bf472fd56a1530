#pragma once

#include <string>

namespace noise2net::python {

/// Does to an HDF5 file what a command will, short of reading all samples. It needs no MPI, and
/// throws nothing about the file. Returns whether that has a table which only pandas can read.
bool rehearse(const std::string& path, const std::string& dataset);

}  // namespace noise2net::python
