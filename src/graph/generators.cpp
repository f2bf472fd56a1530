#include "noise2net/graph/generators.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "graph/families/families.hpp"
#include "noise2net/text/choice.hpp"

namespace noise2net::graph {
namespace {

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
  families::Maker* links;
  double least_mean_degree;
  std::array<std::string_view, 2> parameters{};  ///< the options that only some families read
  families::Check* check = [](const Recipe&) { return Notes{}; };
};

constexpr std::array kGenerators{
    Generator{"random", families::erdos_renyi, 0},
    Generator{"small-world", families::watts_strogatz, 2, {"rewire"}},
    Generator{"scale-free", families::barabasi_albert, 2},
    Generator{"modular", families::modular, 0, {"modules", "mixing"}, families::check_modular},
    Generator{"lattice", families::lattice, 0, {"dimension"}, families::check_lattice},
    Generator{"geometric", families::geometric, 0, {"dimension"}, families::check_geometric},
    Generator{"regular", families::regular, 1, {}, families::check_regular},
    Generator{"power-law", families::power_law, 1, {"exponent"}, families::check_power_law},
};

}  // namespace

bool is_generator(std::string_view name) {
  return std::ranges::any_of(kGenerators, [&](const Generator& row) { return row.name == name; });
}

std::vector<std::string_view> generator_names() {
  return text::names_in(kGenerators);
}

std::vector<std::string_view> generators_with(std::string_view parameter) {
  std::vector<std::string_view> names;
  for (const Generator& row : kGenerators) {
    if (std::ranges::count(row.parameters, parameter) > 0) names.push_back(row.name);
  }
  return names;
}

Notes departures_of(std::string_view name, const Recipe& recipe) {
  constexpr double kMaxLinks = 2e8;
  const Generator& generator = text::chosen(kGenerators, name, "network");
  if (recipe.mean_degree > recipe.nodes - 1) {
    throw bad_option("`mean-degree {}` is too high: each of {} nodes has at most {} neighbours",
                     recipe.mean_degree, recipe.nodes, recipe.nodes - 1);
  }
  if (!(recipe.mean_degree >= generator.least_mean_degree)) {
    throw bad_option("a {} network needs a `mean-degree` of at least {}", name,
                     generator.least_mean_degree);
  }
  if (recipe.nodes * recipe.mean_degree / 2 > kMaxLinks) {
    throw too_large("the network would have over {:.0f} links; lower `mean-degree`", kMaxLinks);
  }
  return generator.check(recipe);
}

void check_recipe(std::string_view name, const Recipe& recipe) {
  departures_of(name, recipe);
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
