#pragma once

#include <cstdint>
#include <string_view>

#include "noise2net/graph/graph.hpp"

namespace noise2net::graph {

struct Recipe {
  int nodes = 500;
  double mean_degree = 12;  ///< counting a node's links in both directions
  double rewire = 0.1;      ///< small-world only
  bool directed = false;    ///< a random direction for each link, leaving no node without input
  bool weighted = false;    ///< weights uniform in [0.5, 2]
  std::uint64_t seed = 1;
};

bool is_generator(std::string_view name);

/// Gives an `Error` if the generator cannot meet the recipe.
void check_recipe(std::string_view name, const Recipe& recipe);

/// A "random" (Erdős–Rényi), "small-world" (Watts–Strogatz) or "scale-free" (Barabási–Albert)
/// network, in O(links) time. It checks the recipe first.
Graph generate(std::string_view name, const Recipe& recipe);

}  // namespace noise2net::graph
