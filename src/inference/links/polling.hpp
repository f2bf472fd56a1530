#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>

#include "inference/tuning/links.hpp"
#include "noise2net/graph/graph.hpp"

namespace noise2net::inference {

/// A screen counts the pairs that are no candidates only among the *polled* nodes, which are spread
/// evenly. Returns their share of all nodes.
inline double polled_share(int nodes) {
  return std::clamp(tuning::kFewestPolledNodes / nodes, tuning::kLeastPolledShare, 1.0);
}

inline bool is_polled(int node, int nodes) {
  const double turns = node * std::numbers::phi;
  return turns - std::floor(turns) < polled_share(nodes);
}

inline bool are_polled(const graph::Link& pair, int nodes) {
  return is_polled(pair.source, nodes) && is_polled(pair.target, nodes);
}

}  // namespace noise2net::inference
