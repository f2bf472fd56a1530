#pragma once

#include "noise2net/graph/graph.hpp"
#include "noise2net/parallel/ownership.hpp"

namespace noise2net::graph {

/// Partitions the nodes among the ranks with METIS, for equal work and a small edge cut. A rank may
/// get none. Its *interior* nodes, whose inputs it owns too, come first in `owned`. Collective.
parallel::Ownership partition(const parallel::Communicator& comm, const Graph& graph);

}  // namespace noise2net::graph
