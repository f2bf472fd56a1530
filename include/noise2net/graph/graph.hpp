#pragma once

#include <span>
#include <string>
#include <utility>
#include <vector>

#include "noise2net/parallel/communicator.hpp"

namespace noise2net::graph {

/// A link by which node `source` acts on node `target` and, in an undirected graph, the target on
/// the source. Nodes are numbered from 0.
struct Link {
  int source;
  int target;
  double weight = 1;  ///< in units of the coupling; for an inferred link, in those of the estimate

  bool operator==(const Link&) const = default;
};

/// The key by which lists of links are sorted.
inline std::pair<int, int> ends_of(const Link& link) {
  return {link.source, link.target};
}

/// A network without self-loops or duplicate links. Every rank holds all of it: O(links) is small
/// beside a rank's share of an N x N matrix.
struct Graph {
  std::vector<std::string> names;  ///< [N] node names
  std::vector<Link> links;  ///< sorted by (source, target); source < target unless `directed`
  bool directed = false;

  int nodes() const { return static_cast<int>(names.size()); }
};

/// Returns `nodes` names that count up from `first`: "0", "1", ...
std::vector<std::string> numbered_names(int nodes, int first = 0);

/// Builds a graph from links in any order, dropping self-loops and all but the heaviest duplicate.
/// That is the one with the largest absolute weight and, of two such, the positive one.
Graph make_graph(std::vector<std::string> names, std::vector<Link> links, bool directed);

/// Returns the underlying undirected graph; of two opposite links, the heavier stays.
Graph skeleton(const Graph& graph);

/// Tells whether any link has a negative weight.
bool has_repulsive_links(const Graph& graph);

/// The adjacency lists of incoming links: for each node, the nodes that act on it, ascending.
class Inputs {
 public:
  explicit Inputs(const Graph& graph);

  int nodes() const { return static_cast<int>(starts_.size()) - 1; }
  int degree(int node) const { return starts_[node + 1] - starts_[node]; }
  /// Returns the sum of the weights of the node's incoming links.
  double strength(int node) const;
  std::span<const int> sources(int node) const {
    return std::span(sources_).subspan(starts_[node], degree(node));
  }
  std::span<const double> weights(int node) const {
    return std::span(weights_).subspan(starts_[node], degree(node));
  }

 private:
  std::vector<int> starts_;
  std::vector<int> sources_;
  std::vector<double> weights_;
};

/// Returns the weakly connected component of each of the N nodes, numbered from 0.
std::vector<int> components(const Graph& graph);

/// Copies the root's graph to all ranks. Collective.
void broadcast(const parallel::Communicator& comm, Graph& graph);

}  // namespace noise2net::graph
