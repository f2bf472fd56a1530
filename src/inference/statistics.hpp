#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <span>
#include <vector>

#include "noise2net/linalg/matrix.hpp"
#include "noise2net/parallel/collectives.hpp"

namespace noise2net::inference {

inline double sum_of(std::span<const double> values) {
  return std::accumulate(values.begin(), values.end(), 0.0);
}

/// The sum of term(i) for i below `count`, in several strands so that it can be vectorised.
template <class Term>
double sum_over(std::size_t count, Term term) {
  constexpr std::size_t kStrands = 8;
  std::array<double, kStrands> strands{};
  std::size_t i = 0;
  for (; i + kStrands <= count; i += kStrands) {
    for (std::size_t strand = 0; strand < kStrands; ++strand) strands[strand] += term(i + strand);
  }
  for (; i < count; ++i) strands[0] += term(i);
  return sum_of(strands);
}

inline double mean_of(std::span<const double> values) {
  return std::reduce(values.begin(), values.end()) / static_cast<double>(values.size());
}

inline double dot(std::span<const double> a, std::span<const double> b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

/// The chance that a normal variable exceeds its mean by more than `distance`.
inline double normal_tail(double distance, double variance = 1) {
  return std::erfc(distance / std::sqrt(2 * variance)) / 2;
}

/// Returns the lower median if the count is even. Requires at least one value.
inline double median_of(std::vector<double> values) {
  const auto middle = values.begin() + (std::ssize(values) - 1) / 2;
  std::ranges::nth_element(values, middle);
  return *middle;
}

/// Returns for each column j a ratio of two sums over i != j, whose terms are the pair that
/// `terms(i, j, entry)` gives. Collective.
template <class TwoTerms>
std::vector<double> column_ratios(const linalg::Matrix& matrix, TwoTerms terms) {
  const std::size_t nodes = matrix.size();
  std::vector<double> sums(2 * nodes);
  matrix.for_each([&](int i, int j, double entry) {
    if (i == j) return;
    const auto [above, below] = terms(i, j, entry);
    sums[j] += above;
    sums[nodes + j] += below;
  });
  parallel::reduce(matrix.comm(), sums, parallel::Reduction::kSum);
  for (std::size_t j = 0; j < nodes; ++j) sums[j] /= sums[nodes + j];
  sums.resize(nodes);
  return sums;
}

}  // namespace noise2net::inference
