#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <span>
#include <vector>

namespace noise2net::inference {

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
  return std::accumulate(strands.begin(), strands.end(), 0.0);
}

inline double mean_of(std::span<const double> values) {
  return std::reduce(values.begin(), values.end()) / static_cast<double>(values.size());
}

inline double total_precision_of(std::span<const double> variances) {
  double total = 0;
  for (const double variance : variances) total += 1 / variance;
  return total;
}

/// The chance that a normal variable exceeds its mean by more than `distance`.
inline double normal_tail(double distance, double variance = 1) {
  return std::erfc(distance / std::sqrt(2 * variance)) / 2;
}

/// The lower one, if there are two. Requires at least one value.
inline double median_of(std::vector<double> values) {
  const auto middle = values.begin() + (std::ssize(values) - 1) / 2;
  std::ranges::nth_element(values, middle);
  return *middle;
}

}  // namespace noise2net::inference
