#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <unordered_set>
#include <vector>

#include "noise2net/graph/generators.hpp"
#include "noise2net/graph/random.hpp"

/// The families of generated networks, for the table in generators.cpp. A family has a `Maker`, and
/// may have a `Check`.
namespace noise2net::graph::families {

/// Returns distinct undirected links for a recipe that has passed the checks. Their order is part
/// of the result, since the weights and directions are drawn in it.
using Maker = std::vector<Link>(const Recipe&, RandomStream&);
/// Throws an `Error` if the family cannot meet the recipe, and otherwise tells how the network will
/// depart from the family's ideal.
using Check = Notes(const Recipe&);

Maker erdos_renyi, watts_strogatz, barabasi_albert, modular, lattice, geometric, regular, power_law;
Check check_modular, check_lattice, check_geometric, check_regular, check_power_law;

/// Returns the number of links that comes nearest to the mean degree.
inline std::int64_t links_wanted(const Recipe& recipe) {
  return std::llround(recipe.nodes * recipe.mean_degree / 2);
}

/// Shuffles as `std::shuffle` does, but alike with every standard library.
template <class T>
void shuffle(std::vector<T>& items, RandomStream& random) {
  for (int left = static_cast<int>(items.size()); left > 1; --left) {
    std::swap(items[left - 1], items[random.below(left)]);
  }
}

/// A set of unordered pairs of nodes.
class PairSet {
 public:
  /// Returns whether the pair is new.
  bool insert(int a, int b) { return keys_.insert(key(a, b)).second; }
  void erase(int a, int b) { keys_.erase(key(a, b)); }
  bool contains(int a, int b) const { return keys_.contains(key(a, b)); }

 private:
  static std::int64_t key(int a, int b) {
    return std::int64_t{std::min(a, b)} << 32 | std::max(a, b);
  }

  std::unordered_set<std::int64_t> keys_;
};

}  // namespace noise2net::graph::families
