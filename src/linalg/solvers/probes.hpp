#pragma once

#include <cmath>
#include <random>
#include <span>
#include <vector>

/// Checks a matrix function by its action on a few vectors, at a cost of N^2.
namespace noise2net::linalg {

/// Random, but the same on all ranks.
inline std::vector<std::vector<double>> probe_vectors(int size, int count) {
  std::mt19937 engine;
  std::vector<std::vector<double>> probes(count, std::vector<double>(size));
  for (std::vector<double>& probe : probes) {
    for (double& entry : probe) entry = std::ldexp(static_cast<double>(engine()), -31) - 1;
  }
  return probes;
}

/// |found - wanted| / |wanted|
inline double relative_miss(std::span<const double> found, std::span<const double> wanted) {
  double miss = 0;
  double length = 0;
  for (std::size_t i = 0; i < wanted.size(); ++i) {
    miss = std::hypot(miss, found[i] - wanted[i]);
    length = std::hypot(length, wanted[i]);
  }
  return miss / length;
}

}  // namespace noise2net::linalg
