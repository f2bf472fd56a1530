#include "noise2net/graph/partition.hpp"

#include <metis.h>

#include <algorithm>
#include <array>
#include <numeric>

#include "noise2net/parallel/collectives.hpp"
#include "noise2net/parallel/error.hpp"

namespace noise2net::graph {
namespace {

std::vector<int> metis_owners(const Graph& graph, const Inputs& inputs, idx_t parts) {
  constexpr idx_t kNodeCostInLinks = 12;  // the cost of its noise and its own equations
  const Inputs neighbours(skeleton(graph));
  std::vector<idx_t> starts{0};
  std::vector<idx_t> adjacent;
  std::vector<idx_t> costs;
  for (int node = 0; node < graph.nodes(); ++node) {
    const std::span<const int> sources = neighbours.sources(node);
    adjacent.insert(adjacent.end(), sources.begin(), sources.end());
    starts.push_back(static_cast<idx_t>(adjacent.size()));
    costs.push_back(kNodeCostInLinks + inputs.degree(node));
  }
  std::array<idx_t, METIS_NOPTIONS> options{};
  METIS_SetDefaultOptions(options.data());
  idx_t nodes = graph.nodes();
  idx_t constraints = 1;
  idx_t cut = 0;
  std::vector<idx_t> owner(nodes);
  const int status = METIS_PartGraphKway(&nodes, &constraints, starts.data(), adjacent.data(),
                                         costs.data(), nullptr, nullptr, &parts, nullptr, nullptr,
                                         options.data(), &cut, owner.data());
  if (status != METIS_OK) throw failure("METIS could not partition the network ({})", status);
  return {owner.begin(), owner.end()};
}

}  // namespace

parallel::Ownership partition(const parallel::Communicator& comm, const Graph& graph) {
  // METIS divides by zero for one part, and complains on standard output about tiny ones.
  constexpr int kFewestNodesPerPart = 8;
  const Inputs inputs(graph);
  parallel::Ownership ownership = parallel::consecutive_ownership(comm, graph.nodes());
  if (comm.size() > 1 && graph.nodes() >= kFewestNodesPerPart * comm.size()) {
    ownership.owner =
        parallel::from_root(comm, [&] { return metis_owners(graph, inputs, comm.size()); });
  }

  const auto is_ours = [&](int node) { return ownership.owner[node] == comm.rank(); };
  std::vector<int>& owned = ownership.owned;
  owned.resize(graph.nodes());
  std::iota(owned.begin(), owned.end(), 0);
  std::erase_if(owned, [&](int node) { return !is_ours(node); });
  // Runs of equal degree let the processor predict where each neighbour sum ends.
  std::ranges::stable_sort(owned, {}, [&](int node) { return inputs.degree(node); });
  std::stable_partition(owned.begin(), owned.end(), [&](int node) {
    return std::ranges::all_of(inputs.sources(node), is_ours);
  });
  return ownership;
}

}  // namespace noise2net::graph
