#pragma once

#include <algorithm>
#include <vector>

#include "noise2net/parallel/collectives.hpp"

namespace noise2net::parallel {

/// Sends each item to the rank `rank_of(item)`, and returns those that arrive here. Collective.
template <Plain T, class RankOf>
std::vector<T> deliver(const Communicator& comm, std::vector<T> items, RankOf rank_of) {
  Parcels<T> outgoing{std::move(items), std::vector<int>(comm.size())};
  std::ranges::sort(outgoing.items, {}, rank_of);
  for (const T& item : outgoing.items) ++outgoing.counts[rank_of(item)];
  return all_to_all(comm, outgoing).items;
}

}  // namespace noise2net::parallel
