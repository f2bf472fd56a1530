#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>

#include "noise2net/graph/graph.hpp"

namespace noise2net::inference {

/// The pairs that are no candidates are counted among the *polled* nodes alone: all of a small
/// network, and an evenly spread quarter of a large one, which has pairs to spare.
inline double polled_share(int nodes) {
  constexpr double kFewest = 5000;
  return std::clamp(kFewest / nodes, 0.25, 1.0);
}

inline bool is_polled(int node, int nodes) {
  const double turns = node * std::numbers::phi;
  return turns - std::floor(turns) < polled_share(nodes);
}

inline bool are_polled(const graph::Link& pair, int nodes) {
  return is_polled(pair.source, nodes) && is_polled(pair.target, nodes);
}

}  // namespace noise2net::inference
