#include "noise2net/parallel/ownership.hpp"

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

}  // namespace noise2net::parallel
