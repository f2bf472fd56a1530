#pragma once

#include <optional>
#include <vector>

namespace noise2net::linalg {

/// The x with A x = b, for a symmetric A that one rank holds whole; empty unless A is positive
/// definite.
std::optional<std::vector<double>> solve_small_system(std::vector<double> a, std::vector<double> b);

}  // namespace noise2net::linalg
