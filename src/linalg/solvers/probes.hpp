#pragma once

#include <cmath>
#include <random>
#include <span>
#include <vector>

/// Checks a matrix function by its action on a few vectors, at a cost of N^2.
namespace noise2net::linalg {

/// Returns pseudo-random vectors that are the same on all ranks.
inline std::vector<std::vector<double>> probe_vectors(int size, int count) {
  std::mt19937 engine;
  std::vector<std::vector<double>> probes(count, std::vector<double>(size));
  for (std::vector<double>& probe : probes) {
    for (double& entry : probe) entry = std::ldexp(static_cast<double>(engine()), -31) - 1;
  }
  return probes;
}

/// Returns |found - wanted| / |wanted|.
inline double relative_error(std::span<const double> found, std::span<const double> wanted) {
  double error = 0;
  double length = 0;
  for (std::size_t i = 0; i < wanted.size(); ++i) {
    error = std::hypot(error, found[i] - wanted[i]);
    length = std::hypot(length, wanted[i]);
  }
  return error / length;
}

}  // namespace noise2net::linalg
