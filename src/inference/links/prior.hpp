#pragma once

#include <optional>

#include "noise2net/graph/graph.hpp"

namespace noise2net::inference {

/// What the user knows of the links beforehand. A pair is *known* to be linked, *forbidden*, or
/// else *open*. An undirected link stands for both arcs, and an arc for its undirected pair.
class Prior {
 public:
  /// Both graphs are on the estimate's nodes. Without `allowed`, no pair is forbidden.
  Prior(std::optional<graph::Graph> allowed, graph::Graph known);

  /// `directed` tells whether the pair is an arc.
  bool allows(const graph::Link& pair, bool directed) const {
    return !allowed_ || has(*allowed_inputs_, pair, directed);
  }
  bool knows(const graph::Link& pair, bool directed) const {
    return has(known_inputs_, pair, directed);
  }
  bool leaves_open(const graph::Link& pair, bool directed) const {
    return allows(pair, directed) && !knows(pair, directed);
  }

  const std::optional<graph::Graph>& allowed() const { return allowed_; }
  const graph::Graph& known() const { return known_; }

 private:
  static bool has(const graph::Inputs& inputs, const graph::Link& pair, bool directed);

  std::optional<graph::Graph> allowed_;
  graph::Graph known_;
  std::optional<graph::Inputs> allowed_inputs_;
  graph::Inputs known_inputs_;
};

/// These two take a null `prior` for one that leaves all pairs open.
inline bool is_allowed(const Prior* prior, const graph::Link& pair, bool directed) {
  return prior == nullptr || prior->allows(pair, directed);
}
inline bool is_known(const Prior* prior, const graph::Link& pair, bool directed) {
  return prior != nullptr && prior->knows(pair, directed);
}

/// Lists a graph's links as sorted arcs or pairs, as an estimate that is `directed` or not has
/// them.
std::vector<graph::Link> links_as(const graph::Graph& graph, bool directed);

}  // namespace noise2net::inference
