#pragma once

#include <span>
#include <vector>

#include "noise2net/linalg/matrix.hpp"
#include "noise2net/linalg/sparse.hpp"

/// Operations on a dense matrix and a symmetric sparse one whose rows are spread over the ranks. A
/// rank holds the others' rows only one strip at a time. All functions are collective.
namespace noise2net::linalg {

/// This rank's entries of both triangles, by ascending row. Lower ranks have the earlier rows.
using SpreadSparse = std::span<const Entry>;

void add(Matrix& dense, SpreadSparse sparse);

/// Sets `product` to `dense` times `sparse`. Requires it to have the layout of `dense`.
void multiply(const Matrix& dense, SpreadSparse sparse, Matrix& product);

/// Returns the entries of `sparse` times a symmetric `dense` at this rank's places of `sparse`.
std::vector<double> sampled_product(SpreadSparse sparse, const Matrix& dense);

/// Returns the entries of `dense` at this rank's places of `sparse`.
std::vector<double> sampled(const Matrix& dense, SpreadSparse sparse);

/// Gives all ranks the whole of a matrix that has `size` rows.
Sparse gathered(const parallel::Communicator& comm, SpreadSparse sparse, int size);

/// Returns, for each of this rank's sparse rows, the square block of `dense` at the columns of its
/// entries, by columns. `owner` gives the rank of each row. Collective.
std::vector<double> blocks_at(const Matrix& dense, SpreadSparse sparse, std::span<const int> owner);

}  // namespace noise2net::linalg
