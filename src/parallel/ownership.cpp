#include "noise2net/parallel/ownership.hpp"

#include "noise2net/parallel/collectives.hpp"
#include "noise2net/parallel/error.hpp"

namespace noise2net::parallel {

Ownership consecutive_ownership(const Communicator& comm, int nodes) {
  Ownership ownership;
  for (int rank = 0; rank < comm.size(); ++rank) {
    const Range share = even_share(nodes, rank, comm.size());
    for (auto node = static_cast<int>(share.begin); node < share.end; ++node) {
      ownership.owner.push_back(rank);
      if (rank == comm.rank()) ownership.owned.push_back(node);
    }
  }
  return ownership;
}

Ownership ownership_from(const Communicator& comm, std::vector<int> owned) {
  constexpr int kNobody = -1;
  const std::vector<int> nodes = all_gather(comm, owned);
  const std::vector<int> owners = all_gather(comm, std::vector(owned.size(), comm.rank()));
  Ownership ownership{std::vector(nodes.size(), kNobody), std::move(owned)};
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    const int node = nodes[i];
    if (node < 0 || node >= ownership.nodes() || ownership.owner[node] != kNobody) {
      throw bad_input("the ranks must own each of the nodes 0 to {} once, but rank {} names {}",
                      nodes.size() - 1, owners[i], node);
    }
    ownership.owner[node] = owners[i];
  }
  return ownership;
}

}  // namespace noise2net::parallel
