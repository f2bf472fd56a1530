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
  int matrices;               // the result, the vectors and the workspace
  double flops;               // times N^3
  double time;                // measured at N = 3000, against cholesky
  double max_local_entries;   // pdgemr2d, inside pdgesvd, counts bytes; pdsyevd's work is 2 N^2 / P
  std::string_view fallback;  // empty if there is none
};

const Solver& solver_called(std::string_view name);
std::vector<std::string_view> solver_names();

}  // namespace noise2net::linalg
