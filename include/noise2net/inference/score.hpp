#pragma once

#include <cstdint>
#include <span>

#include "noise2net/graph/graph.hpp"

namespace noise2net::inference {

/// A finished answer against the truth. A rate with nothing to count is 1.
struct Score {
  std::int64_t right_links = 0;
  std::int64_t false_links = 0;
  std::int64_t missed_links = 0;
  std::int64_t unlinked_pairs = 0;

  /// The paper's success rate of existent links: the share of the true links that were found.
  double srel() const;
  /// That of non-existent links: the share of the unlinked pairs that were left unlinked.
  double srnl() const;
  double precision() const;
  double f1() const;
};

/// Undirected links are right whichever way the true ones point. Directed ones must point the same
/// way, and an undirected truth then has both.
Score score(std::span<const graph::Link> found, const graph::Graph& truth, bool directed = false);

}  // namespace noise2net::inference
