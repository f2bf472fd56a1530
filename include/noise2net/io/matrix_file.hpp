#pragma once

#include <initializer_list>
#include <string>

#include "noise2net/linalg/matrix.hpp"

namespace noise2net::io {

struct NamedMatrix {
  std::string name;
  const linalg::Matrix* matrix;
};

/// Makes a new HDF5 file that holds the matrices; each rank writes its slabs of rows. Collective.
void write_matrices(const parallel::Communicator& comm, const std::string& path,
                    std::initializer_list<NamedMatrix> matrices);

/// Fills `matrix` from a dataset of its size; each rank reads its slabs of rows. Collective.
void read_matrix(const std::string& path, const std::string& name, linalg::Matrix& matrix);

}  // namespace noise2net::io
