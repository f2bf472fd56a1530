#include "noise2net/graph/graph.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "noise2net/parallel/collectives.hpp"

namespace noise2net::graph {

std::vector<std::string> numbered_names(int nodes, int first) {
  std::vector<std::string> names(nodes);
  for (std::string& name : names) name = std::to_string(first++);
  return names;
}

Graph make_graph(std::vector<std::string> names, std::vector<Link> links, bool directed) {
  std::erase_if(links, [](const Link& link) { return link.source == link.target; });
  for (Link& link : links) {
    if (!directed && link.source > link.target) std::swap(link.source, link.target);
  }
  std::ranges::sort(links, [](const Link& a, const Link& b) {
    if (ends_of(a) != ends_of(b)) return ends_of(a) < ends_of(b);
    return std::pair(std::abs(a.weight), a.weight) > std::pair(std::abs(b.weight), b.weight);
  });
  const auto same_pair = [](const Link& a, const Link& b) { return ends_of(a) == ends_of(b); };
  links.erase(std::unique(links.begin(), links.end(), same_pair), links.end());
  return {std::move(names), std::move(links), directed};
}

Graph skeleton(const Graph& graph) {
  return make_graph(graph.names, graph.links, /*directed=*/false);
}

bool has_repulsive_links(const Graph& graph) {
  return std::ranges::any_of(graph.links, [](const Link& link) { return link.weight < 0; });
}

Inputs::Inputs(const Graph& graph) : starts_(graph.nodes() + 1) {
  for (const Link& link : graph.links) {
    ++starts_[link.target + 1];
    if (!graph.directed) ++starts_[link.source + 1];
  }
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  sources_.resize(starts_.back());
  weights_.resize(starts_.back());
  // The links are sorted, so each node meets its inputs in ascending order.
  std::vector<int> next = starts_;
  const auto add = [&](int source, int target, double weight) {
    sources_[next[target]] = source;
    weights_[next[target]++] = weight;
  };
  for (const Link& link : graph.links) {
    add(link.source, link.target, link.weight);
    if (!graph.directed) add(link.target, link.source, link.weight);
  }
}

double Inputs::strength(int node) const {
  const std::span<const double> all = weights(node);
  return std::accumulate(all.begin(), all.end(), 0.0);
}

std::vector<int> components(const Graph& graph) {
  std::vector<int> parent(graph.nodes());
  std::iota(parent.begin(), parent.end(), 0);
  const auto root_of = [&](int node) {
    for (; parent[node] != node; node = parent[node]) parent[node] = parent[parent[node]];
    return node;
  };
  for (const Link& link : graph.links) {
    const int a = root_of(link.source);
    const int b = root_of(link.target);
    parent[std::max(a, b)] = std::min(a, b);
  }
  std::vector<int> component(graph.nodes());
  int count = 0;
  for (int node = 0; node < graph.nodes(); ++node) {
    component[node] = root_of(node) == node ? count++ : component[root_of(node)];
  }
  return component;
}

void broadcast(const parallel::Communicator& comm, Graph& graph) {
  parallel::broadcast_each(comm, graph.names, graph.links, graph.directed);
}

}  // namespace noise2net::graph
