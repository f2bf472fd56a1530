#include "inference/links/prior.hpp"

#include <algorithm>

namespace noise2net::inference {

Prior::Prior(std::optional<graph::Graph> allowed, graph::Graph known)
    : allowed_(std::move(allowed)), known_(std::move(known)), known_inputs_(known_) {
  if (allowed_) allowed_inputs_.emplace(*allowed_);
}

bool Prior::has(const graph::Inputs& inputs, const graph::Link& pair, bool directed) {
  return std::ranges::binary_search(inputs.sources(pair.target), pair.source) ||
         (!directed && std::ranges::binary_search(inputs.sources(pair.source), pair.target));
}

std::vector<graph::Link> links_as(const graph::Graph& graph, bool directed) {
  std::vector<graph::Link> links = graph.links;
  if (directed && !graph.directed) {
    for (const graph::Link& link : graph.links) links.push_back({link.target, link.source});
  }
  return graph::make_graph(graph.names, std::move(links), directed).links;
}

}  // namespace noise2net::inference
