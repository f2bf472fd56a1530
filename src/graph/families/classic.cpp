// The random, small-world and scale-free networks.
#include <utility>

#include "graph/families/families.hpp"

namespace noise2net::graph::families {
namespace {

/// Returns the number of links that `node` adds. Over the nodes it averages half the mean degree.
int links_added_by(const Recipe& recipe, int node) {
  const double half = recipe.mean_degree / 2;
  return static_cast<int>(std::floor((node + 1) * half) - std::floor(node * half));
}

}  // namespace

/// Jumps over the unlinked pairs in geometric strides (Batagelj and Brandes, 2005).
std::vector<Link> erdos_renyi(const Recipe& recipe, RandomStream& random) {
  const double log_unlinked = std::log1p(-recipe.mean_degree / (recipe.nodes - 1));
  std::vector<Link> links;
  double column = -1;
  for (int row = 1; row < recipe.nodes;) {
    column += 1 + std::floor(std::log(random.uniform()) / log_unlinked);
    for (; column >= row && row < recipe.nodes; ++row) column -= row;
    if (row < recipe.nodes) links.push_back({static_cast<int>(column), row});
  }
  return links;
}

std::vector<Link> watts_strogatz(const Recipe& recipe, RandomStream& random) {
  std::vector<Link> links;
  PairSet linked;
  std::vector<int> degree(recipe.nodes);
  for (int node = 0; node < recipe.nodes; ++node) {
    for (int distance = 1; distance <= links_added_by(recipe, node); ++distance) {
      const int neighbour = (node + distance) % recipe.nodes;
      if (!linked.insert(node, neighbour)) continue;
      links.push_back({node, neighbour});
      ++degree[node];
      ++degree[neighbour];
    }
  }
  for (Link& link : links) {
    if (random.uniform() >= recipe.rewire || degree[link.source] == recipe.nodes - 1) continue;
    int target = link.source;
    while (target == link.source || !linked.insert(link.source, target)) {
      target = random.below(recipe.nodes);
    }
    linked.erase(link.source, link.target);
    --degree[std::exchange(link.target, target)];
    ++degree[target];
  }
  return links;
}

/// Draws a node in proportion to its degree by taking one end of a random link.
std::vector<Link> barabasi_albert(const Recipe& recipe, RandomStream& random) {
  std::vector<Link> links;
  std::vector<int> last_chosen_by(recipe.nodes, -1);
  for (int node = 1; node < recipe.nodes; ++node) {
    const int wanted = links_added_by(recipe, node);
    const int earlier_links = static_cast<int>(links.size());
    if (node <= wanted || earlier_links == 0) {
      for (int other = 0; other < node; ++other) links.push_back({other, node});
      continue;
    }
    while (std::ssize(links) < earlier_links + wanted) {
      const Link drawn = links[random.below(earlier_links)];
      const int other = random.below(2) == 0 ? drawn.source : drawn.target;
      if (std::exchange(last_chosen_by[other], node) != node) links.push_back({other, node});
    }
  }
  return links;
}

}  // namespace noise2net::graph::families
