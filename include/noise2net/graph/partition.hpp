#pragma once

#include "noise2net/graph/graph.hpp"
#include "noise2net/parallel/ownership.hpp"

namespace noise2net::graph {

/// Shares the nodes among the ranks with METIS: equal work, and few links between ranks. A rank may
/// get none. Its *interior* nodes, whose inputs it owns too, come first. Collective.
parallel::Ownership partition(const parallel::Communicator& comm, const Graph& graph);

}  // namespace noise2net::graph
