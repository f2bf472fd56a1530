#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "noise2net/parallel/communicator.hpp"

namespace noise2net::parallel {

/// The assignment of the N nodes to the ranks that hold their data.
struct Ownership {
  std::vector<int> owner;  ///< [N] the rank of each node, the same on all ranks
  std::vector<int> owned;  ///< this rank's nodes, in the order of its arrays

  int nodes() const { return static_cast<int>(owner.size()); }
};

/// A half-open range of indices.
struct Range {
  std::int64_t begin = 0;
  std::int64_t end = 0;

  std::int64_t size() const { return end - begin; }
  /// Returns the part that lies below `limit`, which may be empty.
  Range below(std::int64_t limit) const { return {std::min(begin, limit), std::min(end, limit)}; }
};

/// Splits `count` items into `parts` consecutive ranges of nearly equal size, and returns number
/// `part`, from 0. A part beyond the last is empty.
inline Range even_share(std::int64_t count, int part, int parts) {
  if (part >= parts) return {count, count};
  return {count * part / parts, count * (part + 1) / parts};
}

/// Assigns each rank its `even_share` of the nodes, without communication.
Ownership consecutive_ownership(const Communicator& comm, int nodes);

/// Builds the assignment from each rank's list of its nodes. Throws an `Error` unless the lists
/// together hold each of 0, 1, ... N - 1 once. Collective.
Ownership ownership_from(const Communicator& comm, std::vector<int> owned);

}  // namespace noise2net::parallel
