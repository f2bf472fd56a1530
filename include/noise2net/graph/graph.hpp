#pragma once

#include <span>
#include <string>
#include <vector>

#include "noise2net/parallel/communicator.hpp"

namespace noise2net::graph {

/// The source acts on the target and, in an undirected graph, the target on the source.
struct Link {
  int source;
  int target;
  double weight = 1;

  bool operator==(const Link&) const = default;
};

/// A network without self-loops or duplicate links. Every rank holds all of it: O(links) is small
/// beside a rank's share of an N x N matrix.
struct Graph {
  std::vector<std::string> names;  ///< one for each node
  std::vector<Link> links;         ///< sorted, with source < target unless `directed`
  bool directed = false;

  int nodes() const { return static_cast<int>(names.size()); }
};

/// "0", "1", ...
std::vector<std::string> numbered_names(int nodes, int first = 0);

/// Puts any links in order. Self-loops are dropped, and of duplicates the heaviest stays.
Graph make_graph(std::vector<std::string> names, std::vector<Link> links, bool directed);

/// The same links without their direction.
Graph skeleton(const Graph& graph);

/// For each node, the nodes that act on it, ascending.
class Inputs {
 public:
  explicit Inputs(const Graph& graph);

  int nodes() const { return static_cast<int>(starts_.size()) - 1; }
  int degree(int node) const { return starts_[node + 1] - starts_[node]; }
  /// The sum of the node's weights.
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

/// Each node's connected component, whatever the links' direction, numbered from 0.
std::vector<int> components(const Graph& graph);

/// Copies the root's graph to all ranks. Collective.
void broadcast(const parallel::Communicator& comm, Graph& graph);

}  // namespace noise2net::graph
