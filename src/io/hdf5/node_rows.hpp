#pragma once

#include "io/hdf5/array_file.hpp"
#include "noise2net/parallel/ownership.hpp"

/// Moves an array with a row for each node between the nodes' owners, which hold it as
/// [owned node][width], and a file, which has the nodes in order. It goes in slabs of a few
/// megabytes, so no rank holds much more than its own rows. All functions are collective.
namespace noise2net::io {

/// Of the array in the file: N x width.
Shape shape_of_node_rows(const parallel::Communicator& comm, const parallel::Ownership& ownership,
                         std::span<const double> rows);

void write_node_rows(ArrayFile& file, const std::string& name, const parallel::Ownership& ownership,
                     std::span<const double> rows);

std::vector<double> read_node_rows(const parallel::Communicator& comm, const std::string& path,
                                   const std::string& name, const parallel::Ownership& ownership);

}  // namespace noise2net::io
