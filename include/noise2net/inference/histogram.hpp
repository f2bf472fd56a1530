#pragma once

#include <cstdint>
#include <vector>

#include "noise2net/inference/pairs.hpp"

namespace noise2net::inference {

struct Histogram {
  std::vector<double> edges;         ///< [bins + 1] evenly spaced bin edges, in the matrix's units
  std::vector<std::int64_t> counts;  ///< [bins] number of pairs
};

/// Returns the histogram of the pairs' entries L_ij, over a range that includes zero. Collective.
Histogram histogram_of_pairs(const Pairs& pairs, int bins);

/// Returns a threshold for the entries L_ij: the middle of the widest gap between the peak of the
/// links and zero. Collective.
double widest_gap(const Pairs& pairs);

}  // namespace noise2net::inference
