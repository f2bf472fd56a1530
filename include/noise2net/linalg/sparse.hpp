#pragma once

#include <cstddef>
#include <vector>

#include "noise2net/linalg/matrix.hpp"

namespace noise2net::linalg {

/// A symmetric matrix in compressed sparse row form, with both triangles, whole on every rank.
struct Sparse {
  std::vector<std::size_t> starts;  ///< [N + 1] offset of each row in `columns`, then the end
  std::vector<int> columns;
  std::vector<double> values;  ///< may hold zeros, which cost nothing in a product
};

void add(Matrix& dense, const Sparse& sparse);

/// Sets `product` to `dense` times `sparse`. Requires it to have the layout of `dense`. Collective.
void multiply(const Matrix& dense, const Sparse& sparse, Matrix& product);

/// Returns, on all ranks, the entries of `dense` times `sparse` at the places and in the order of
/// `sparse.values`. The cost grows with those, not N^2. Requires a symmetric `dense`. Collective.
std::vector<double> sampled_product(const Matrix& dense, const Sparse& sparse);

}  // namespace noise2net::linalg
