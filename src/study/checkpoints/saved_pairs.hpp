#pragma once

#include "noise2net/io/hdf5.hpp"
#include "parallel/deliver.hpp"

/// A list of pairs of nodes in a checkpoint, which the root alone writes and reads.
namespace noise2net::study {

/// Returns, on the root, the two nodes of each rank's pairs. Collective.
template <class Pair>
std::vector<std::int64_t> ends_on_root(const parallel::Communicator& comm,
                                       std::vector<Pair> pairs) {
  std::vector<std::int64_t> ends;
  for (const auto& [i, j] :
       parallel::deliver(comm, std::move(pairs), [](const Pair&) { return 0; })) {
    ends.insert(ends.end(), {i, j});
  }
  return ends;
}

template <class Pair>
void read_pairs(const io::Hdf5File& file, const std::string& name, std::vector<Pair>& pairs) {
  const std::vector<std::int64_t> ends = file.read<std::int64_t>(name);
  for (std::size_t at = 0; at + 1 < ends.size(); at += 2) {
    pairs.push_back({static_cast<int>(ends[at]), static_cast<int>(ends[at + 1])});
  }
}

}  // namespace noise2net::study
