#pragma once

#include <string>
#include <vector>

#include "noise2net/io/hints.hpp"
#include "noise2net/linalg/matrix.hpp"

namespace noise2net::io {

struct NamedMatrix {
  std::string name;
  const linalg::Matrix* matrix;
};

/// Places an N x N matrix within a larger one in a file, whose other rows and columns are zero.
struct Embedding {
  std::span<const int> places;  ///< [N] ascending indices in the larger matrix; empty if none
  int size = 0;                 ///< number of rows, and of columns, of the larger matrix
};

/// Makes a new HDF5 file that holds the matrices; each rank writes its slabs of rows, or the root
/// all of them if the disk is not shared. Collective.
void write_matrices(const parallel::Communicator& comm, const std::string& path,
                    const std::vector<NamedMatrix>& matrices, Embedding embedding = {},
                    const Hints& hints = {});

/// Reads `matrix` from a 2-D dataset, or from its rows and columns `places`; each rank reads its
/// slabs of rows, or the root all of them if the disk is not shared. Collective.
void read_matrix(const std::string& path, const std::string& name, linalg::Matrix& matrix,
                 std::span<const int> places = {});

}  // namespace noise2net::io
