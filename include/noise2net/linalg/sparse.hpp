#pragma once

#include <cstddef>
#include <vector>

#include "noise2net/linalg/matrix.hpp"

namespace noise2net::linalg {

/// A symmetric matrix in compressed rows, with both triangles. Every rank holds all of it.
struct Sparse {
  std::vector<std::size_t> starts;  ///< of each row, and the end of the last
  std::vector<int> columns;
  std::vector<double> values;  ///< may hold zeros, which cost nothing in a product
};

void add(Matrix& dense, const Sparse& sparse);

/// Sets `product` to D S. Requires it to be laid out like D. Collective.
void multiply(const Matrix& dense, const Sparse& sparse, Matrix& product);

/// The entries of D S at the places that S stores, in their order, on all ranks. The cost grows
/// with those places and not with N^2. Requires D to be symmetric. Collective.
std::vector<double> sampled_product(const Matrix& dense, const Sparse& sparse);

}  // namespace noise2net::linalg
