#pragma once

#include <optional>
#include <vector>

namespace noise2net::linalg {

/// Solves A x = b on this rank alone, for a symmetric n x n matrix A in column-major order. The
/// result is empty unless A is positive definite.
std::optional<std::vector<double>> solve_small_system(std::vector<double> a, std::vector<double> b);

}  // namespace noise2net::linalg
