#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "noise2net/graph/graph.hpp"
#include "noise2net/parallel/note.hpp"

namespace noise2net::graph {

inline constexpr int kMostDimensions = 4;
inline constexpr double kLeastExponent = 1.1;
inline constexpr double kGreatestExponent = 10;

/// The parameters of a random network.
struct Recipe {
  int nodes = 500;
  double mean_degree = 12;  ///< 2 links / nodes, so in-degree plus out-degree if directed
  double rewire = 0.1;      ///< probability of rewiring a link; "small-world" only
  bool directed = false;    ///< random directions, giving every node an input except in trees
  bool weighted = false;    ///< weights uniform in [0.5, 2]
  std::uint64_t seed = 1;
  int modules = 4;        ///< "modular" only
  double mixing = 0.1;    ///< share of the links that join two modules; "modular" only
  int dimension = 2;      ///< "lattice" and "geometric" only
  double exponent = 2.5;  ///< of the degrees' distribution; "power-law" only
};

/// Tells whether `name` is one of the kinds of network that `generate` makes.
bool is_generator(std::string_view name);

std::vector<std::string_view> generator_names();

/// Lists the generators that have this parameter, such as "rewire". The list is empty for those
/// that all of them have, such as "nodes".
std::vector<std::string_view> generators_with(std::string_view parameter);

/// Throws an `Error` if there is no generator called `name`, or it cannot meet the recipe.
void check_recipe(std::string_view name, const Recipe& recipe);

/// Checks the recipe likewise, and tells how it makes the network depart from the ideal of its
/// kind, as a "regular" one does whose mean degree is not whole.
Notes departures_of(std::string_view name, const Recipe& recipe);

/// Generates any network in docs/reference/generated-networks.md, in about O(links) time. It calls
/// `check_recipe` first.
Graph generate(std::string_view name, const Recipe& recipe);

}  // namespace noise2net::graph
