#pragma once

#include <cstdint>

#include "noise2net/graph/graph.hpp"

namespace noise2net::graph {

struct Repulsion {
  double share = 0;  ///< of the links
  /// A repulsive link's weight is multiplied by minus this. With 0.5, diffusion on a random network
  /// of mean degree 12 is stable up to a share of nearly 0.3; with 1, not even at 0.1.
  double strength = 0.5;
};

/// Makes a share of the links repulsive. They are chosen at random, except that each node keeps a
/// majority of attractive input for as long as the share allows, since a single node without one
/// can make diffusion unstable. With one seed, a larger share includes the links of a smaller one.
/// A graph that has negative weights already gives an `Error`, unless the share is 0.
Graph with_repulsion(Graph graph, const Repulsion& repulsion, std::uint64_t seed);

}  // namespace noise2net::graph
