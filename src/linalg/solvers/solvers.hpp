#pragma once

#include <optional>
#include <string_view>

#include "noise2net/linalg/matrix.hpp"

/// Each solver overwrites a symmetric, positive semidefinite matrix with its pseudo-inverse, of
/// which only the lower triangle need be valid, and returns the rank, or nothing if it gave up.
namespace noise2net::linalg {

std::optional<int> invert_by_svd(Matrix& matrix);
std::optional<int> invert_by_eigenvectors(Matrix& matrix);
std::optional<int> invert_by_cholesky(Matrix& matrix);

struct Solver {
  std::string_view name;
  std::optional<int> (*invert)(Matrix&);
  int matrices;  ///< N x N matrices for the result, the vectors and the workspace
  double flops;  ///< divided by N^3
  double time;   ///< relative to cholesky, measured at N = 3000
  /// The limit of 32-bit sizes: pdgesvd's pdgemr2d counts bytes, and pdsyevd's work is 2 N^2 / P.
  double max_local_entries;
  std::string_view fallback;  ///< the solver to try if this one gives up; may be empty
};

const Solver& solver_called(std::string_view name);
std::vector<std::string_view> solver_names();
double trace(const Matrix& matrix);  ///< Collective.

}  // namespace noise2net::linalg
