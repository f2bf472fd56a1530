#pragma once

#include <optional>

#include "noise2net/linalg/matrix.hpp"

/// Each solver overwrites a symmetric, positive semidefinite matrix with its pseudo-inverse, of
/// which only the lower triangle need be valid, and returns the rank, or nothing if it gave up.
namespace noise2net::linalg {

std::optional<int> invert_by_svd(Matrix& matrix);
std::optional<int> invert_by_eigenvectors(Matrix& matrix);
std::optional<int> invert_by_cholesky(Matrix& matrix);

}  // namespace noise2net::linalg
