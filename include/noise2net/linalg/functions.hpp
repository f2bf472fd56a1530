#pragma once

#include <optional>

#include "noise2net/linalg/matrix.hpp"

/// Functions of matrices that need not be symmetric. All are collective.
namespace noise2net::linalg {

enum class Left { kAsItIs, kTransposed };

/// A B, or A^T B, for matrices that are laid out alike.
Matrix product(const Matrix& a, const Matrix& b, Left left = Left::kAsItIs);

/// In place, by LU decomposition. False if the matrix is singular.
bool invert(Matrix& matrix);

/// The principal logarithm of a matrix whose eigenvalues are of size 1 at most, checked by taking
/// its exponential again. Nothing if one lies too near the negative axis or zero.
std::optional<Matrix> logarithm(const Matrix& matrix);

}  // namespace noise2net::linalg
