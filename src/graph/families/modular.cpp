// A planted partition: modules of consecutive nodes, with a given share of the links between them.
#include "graph/families/families.hpp"

namespace noise2net::graph::families {
namespace {

int module_of(const Recipe& recipe, int node) {
  return static_cast<int>(std::int64_t{node} * recipe.modules / recipe.nodes);
}

std::int64_t links_between_modules(const Recipe& recipe) {
  return std::llround(recipe.mixing * static_cast<double>(links_wanted(recipe)));
}

std::int64_t pairs_of(std::int64_t nodes) {
  return nodes * (nodes - 1) / 2;
}

}  // namespace

Notes check_modular(const Recipe& recipe) {
  if (recipe.modules < 2 || recipe.modules > recipe.nodes) {
    throw bad_option("`modules` must be from 2 to the number of nodes, {}, not {}", recipe.nodes,
                     recipe.modules);
  }
  if (!(recipe.mixing >= 0 && recipe.mixing <= 1)) {
    throw bad_option("`mixing` must be from 0 to 1, not {}", recipe.mixing);
  }
  const int size = recipe.nodes / recipe.modules;
  const std::int64_t larger = recipe.nodes % recipe.modules;
  const std::int64_t pairs_within = recipe.modules * pairs_of(size) + larger * size;
  const std::int64_t between = links_between_modules(recipe);
  if (const std::int64_t within = links_wanted(recipe) - between; within > pairs_within) {
    throw bad_option(
        "`modules {}` have room for {} links within them, and {} are needed; lower `modules` or "
        "`mean-degree`, or raise `mixing` or `nodes`",
        recipe.modules, pairs_within, within);
  }
  if (const std::int64_t pairs = pairs_of(recipe.nodes) - pairs_within; between > pairs) {
    throw bad_option(
        "`mixing {}` needs {} links between the modules, which have room for {}; lower `mixing` or "
        "`mean-degree`, or raise `modules` or `nodes`",
        recipe.mixing, between, pairs);
  }
  return {};
}

std::vector<Link> modular(const Recipe& recipe, RandomStream& random) {
  std::vector<Link> links;
  PairSet linked;
  // Draws pairs whose numbers differ by up to `reach`, until there are `total` links.
  const auto fill = [&](std::int64_t total, int reach, bool within) {
    while (std::ssize(links) < total) {
      const int a = random.below(recipe.nodes);
      const int b = a + 1 + random.below(reach);
      if (b >= recipe.nodes || (module_of(recipe, a) == module_of(recipe, b)) != within) continue;
      if (linked.insert(a, b)) links.push_back({a, b});
    }
  };
  fill(links_between_modules(recipe), recipe.nodes - 1, /*within=*/false);
  fill(links_wanted(recipe), (recipe.nodes - 1) / recipe.modules, /*within=*/true);
  return links;
}

}  // namespace noise2net::graph::families
