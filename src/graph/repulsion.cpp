#include "noise2net/graph/repulsion.hpp"

#include <numeric>

#include "graph/families/families.hpp"

namespace noise2net::graph {

Graph with_repulsion(Graph graph, const Repulsion& repulsion, std::uint64_t seed) {
  if (!(repulsion.share >= 0 && repulsion.share <= 1 && repulsion.strength > 0)) {
    throw bad_option("`repulsive` must be from 0 to 1, and `repulsive-strength` positive");
  }
  if (repulsion.share == 0) return graph;
  if (has_repulsive_links(graph)) {
    throw bad_option(
        "`repulsive {}` cannot choose the repulsive links, as the network has negative weights of "
        "its own; drop either it or `weighted`",
        repulsion.share);
  }
  std::vector<int> order(graph.links.size());
  std::iota(order.begin(), order.end(), 0);
  RandomStream random(seed, Purpose::kRepulsion);
  families::shuffle(order, random);

  // The weight of a node's attractive inputs, less that which its repulsive ones had before.
  std::vector<double> lead(graph.nodes());
  const auto add_to_ends = [&](const Link& link, double weight) {
    lead[link.target] += weight;
    if (!graph.directed) lead[link.source] += weight;
  };
  for (const Link& link : graph.links) add_to_ends(link, link.weight);
  const auto keeps_lead = [&](const Link& link) {
    constexpr double kBeyondTie = 2 + 1e-9;
    const int other = graph.directed ? link.target : link.source;
    return std::min(lead[link.target], lead[other]) > kBeyondTie * link.weight;
  };
  std::int64_t left = std::llround(repulsion.share * static_cast<double>(order.size()));
  for (const bool takes_any : {false, true}) {
    for (const int index : order) {
      Link& link = graph.links[index];
      if (left == 0 || link.weight < 0 || !(takes_any || keeps_lead(link))) continue;
      add_to_ends(link, -2 * link.weight);
      link.weight *= -repulsion.strength;
      --left;
    }
  }
  return graph;
}

}  // namespace noise2net::graph
