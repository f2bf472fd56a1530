#pragma once

#include <cstdint>
#include <string_view>

#include "noise2net/graph/graph.hpp"

namespace noise2net::graph {

/// The parameters of a random network.
struct Recipe {
  int nodes = 500;
  double mean_degree = 12;  ///< 2 links / nodes, so in-degree plus out-degree if directed
  double rewire = 0.1;      ///< probability of rewiring a link; "small-world" only
  bool directed = false;    ///< random directions, giving every node an input except in trees
  bool weighted = false;    ///< weights uniform in [0.5, 2]
  std::uint64_t seed = 1;
};

/// Tells whether `name` is one of the kinds of network that `generate` makes.
bool is_generator(std::string_view name);

/// Throws an `Error` if there is no generator called `name`, or it cannot meet the recipe.
void check_recipe(std::string_view name, const Recipe& recipe);

/// Generates a "random" (Erdős–Rényi), "small-world" (Watts–Strogatz) or "scale-free"
/// (Barabási–Albert) network, in O(links) time. It calls `check_recipe` first.
Graph generate(std::string_view name, const Recipe& recipe);

}  // namespace noise2net::graph
