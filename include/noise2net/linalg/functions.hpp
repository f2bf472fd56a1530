#pragma once

#include <optional>

#include "noise2net/linalg/matrix.hpp"

/// Functions of matrices that need not be symmetric. All are collective.
namespace noise2net::linalg {

enum class Left { kAsItIs, kTransposed };

/// Returns A B, or A^T B, for matrices with the same grid, size and block size.
Matrix product(const Matrix& a, const Matrix& b, Left left = Left::kAsItIs);

/// Inverts the matrix in place, by LU decomposition. Returns false if it is singular.
bool invert(Matrix& matrix);

/// Returns the principal logarithm of a matrix whose eigenvalues have a modulus of at most 1,
/// checked by its exponential. It is empty if one lies too near zero or the negative real axis.
std::optional<Matrix> logarithm(const Matrix& matrix);

}  // namespace noise2net::linalg
