#include "noise2net/graph/generators.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <unordered_set>
#include <utility>

#include "noise2net/graph/random.hpp"
#include "noise2net/text/choice.hpp"

namespace noise2net::graph {
namespace {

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

/// Returns the number of links that `node` adds. Over the nodes it averages half the mean degree.
int links_added_by(const Recipe& recipe, int node) {
  const double half = recipe.mean_degree / 2;
  return static_cast<int>(std::floor((node + 1) * half) - std::floor(node * half));
}

std::vector<Link> watts_strogatz(const Recipe& recipe, RandomStream& random) {
  const auto key = [&](int a, int b) {
    return std::int64_t{std::min(a, b)} * recipe.nodes + std::max(a, b);
  };
  std::vector<Link> links;
  std::unordered_set<std::int64_t> linked;
  std::vector<int> degree(recipe.nodes);
  for (int node = 0; node < recipe.nodes; ++node) {
    for (int distance = 1; distance <= links_added_by(recipe, node); ++distance) {
      const int neighbour = (node + distance) % recipe.nodes;
      if (!linked.insert(key(node, neighbour)).second) continue;
      links.push_back({node, neighbour});
      ++degree[node];
      ++degree[neighbour];
    }
  }
  for (Link& link : links) {
    if (random.uniform() >= recipe.rewire || degree[link.source] == recipe.nodes - 1) continue;
    int target = link.source;
    while (target == link.source || !linked.insert(key(link.source, target)).second) {
      target = random.below(recipe.nodes);
    }
    linked.erase(key(link.source, link.target));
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

/// A node without input drifts freely and drags the others along. Reversing a path from it to a
/// node with several inputs gives it one, and changes no in-degree on the way. Only a tree, which
/// has too few links, may lack such a path.
void give_every_node_an_input(int nodes, std::vector<Link>& links) {
  std::vector<std::vector<Link*>> touching(nodes);
  std::vector<int> in_degree(nodes);
  for (Link& link : links) {
    touching[link.source].push_back(&link);
    touching[link.target].push_back(&link);
    ++in_degree[link.target];
  }
  std::vector<Link*> reached_by(nodes);
  for (int start = 0; start < nodes; ++start) {
    if (in_degree[start] > 0) continue;
    // Every node passed has a single input, so the search meets none twice.
    std::vector<int> queue{start};
    std::size_t head = 0;
    for (; head < queue.size() && in_degree[queue[head]] < 2; ++head) {
      for (Link* link : touching[queue[head]]) {
        if (link->source != queue[head]) continue;
        reached_by[link->target] = link;
        queue.push_back(link->target);
      }
    }
    if (head == queue.size()) continue;
    --in_degree[queue[head]];
    ++in_degree[start];
    for (int node = queue[head]; node != start;) {
      Link& link = *reached_by[node];
      node = link.source;
      std::swap(link.source, link.target);
    }
  }
}

struct Generator {
  std::string_view name;
  std::vector<Link> (*links)(const Recipe&, RandomStream&);
  double least_mean_degree;
};

constexpr std::array kGenerators{
    Generator{"random", erdos_renyi, 0},
    Generator{"small-world", watts_strogatz, 2},
    Generator{"scale-free", barabasi_albert, 2},
};

}  // namespace

bool is_generator(std::string_view name) {
  return std::ranges::any_of(kGenerators, [&](const Generator& row) { return row.name == name; });
}

void check_recipe(std::string_view name, const Recipe& recipe) {
  constexpr double kMaxLinks = 2e8;
  const Generator& generator = text::chosen(kGenerators, name, "network");
  if (recipe.mean_degree > recipe.nodes - 1) {
    throw bad_option("`mean-degree {}` is too high: each of {} nodes has at most {} neighbours",
                     recipe.mean_degree, recipe.nodes, recipe.nodes - 1);
  }
  if (recipe.mean_degree < generator.least_mean_degree) {
    throw bad_option("a {} network needs a `mean-degree` of at least {}", name,
                     generator.least_mean_degree);
  }
  if (recipe.nodes * recipe.mean_degree / 2 > kMaxLinks) {
    throw too_large("the network would have over {:.0f} links; lower `mean-degree`", kMaxLinks);
  }
}

Graph generate(std::string_view name, const Recipe& recipe) {
  check_recipe(name, recipe);
  RandomStream random(recipe.seed, Purpose::kLinks);
  std::vector<Link> links = text::chosen(kGenerators, name, "network").links(recipe, random);
  if (recipe.weighted) {
    RandomStream weights(recipe.seed, Purpose::kWeights);
    for (Link& link : links) link.weight = weights.uniform(0.5, 2);
  }
  if (recipe.directed) {
    RandomStream directions(recipe.seed, Purpose::kDirections);
    for (Link& link : links) {
      if (directions.below(2) == 1) std::swap(link.source, link.target);
    }
    give_every_node_an_input(recipe.nodes, links);
  }
  return make_graph(numbered_names(recipe.nodes), std::move(links), recipe.directed);
}

}  // namespace noise2net::graph
