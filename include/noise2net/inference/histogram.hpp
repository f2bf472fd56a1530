#pragma once

#include <cstdint>
#include <vector>

#include "noise2net/inference/pairs.hpp"

namespace noise2net::inference {

struct Histogram {
  std::vector<double> edges;  ///< evenly spaced, one more than `counts`
  std::vector<std::int64_t> counts;
};

/// Of the pairs' entries, over a range that holds them all and zero. Collective.
Histogram histogram_of_pairs(const Pairs& pairs, int bins);

/// The middle of the widest stretch without entries between the peak of the links and zero.
/// Collective.
double widest_gap(const Pairs& pairs);

}  // namespace noise2net::inference
