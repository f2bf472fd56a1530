#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "noise2net/graph/graph.hpp"
#include "noise2net/linalg/selection.hpp"

namespace noise2net::inference {

/// Counts the pairs of distinct nodes: ordered pairs if `directed`, and otherwise unordered ones.
inline std::int64_t pairs_among(std::int64_t nodes, bool directed) {
  return nodes * (nodes - 1) / (directed ? 1 : 2);
}

/// Stands for `count` pairs with weights from `low` to `high`, and about this standard error.
struct Tally {
  double low;
  double high;
  double scatter;
  std::int64_t count;

  double weight() const { return (low + high) / 2; }
};

/// An undirected estimate without a matrix. The *candidates* are the pairs that may be links, and
/// have an entry each. All other pairs are only counted.
struct Candidates {
  std::vector<std::array<int, 2>> ends{};  ///< of this rank's share, the lower node first
  std::vector<double> entries{};           ///< L_ij for each of those
  std::vector<double> diagonal{};          ///< [N] L_ii, on all ranks
  std::vector<Tally> others{};             ///< on all ranks
  double polled_share = 1;                 ///< of the nodes, among which the others were counted
};

/// Gives `candidates` these pairs, which any rank may name, in either order and more than once.
/// Collective.
void share_out(const parallel::Communicator& comm, std::vector<graph::Link> pairs,
               Candidates& candidates);

/// A view of the entries of an estimated Laplacian that stand for possible links: all off the
/// diagonal if it is directed, and otherwise those below it, or else those of the `candidates`.
struct Pairs {
  const linalg::Matrix& matrix;
  bool directed = false;
  const Candidates* candidates = nullptr;

  const parallel::Communicator& comm() const { return matrix.comm(); }
  /// Counts those that have an entry.
  std::int64_t count() const {
    if (candidates == nullptr) return pairs_among(matrix.size(), directed);
    std::int64_t count = pairs_among(std::ssize(candidates->diagonal), false);
    for (const Tally& tally : candidates->others) count -= tally.count;
    return count;
  }
  linalg::ValueRuns entries() const {
    if (candidates != nullptr) return {candidates->entries};
    return directed ? linalg::off_diagonal(matrix) : linalg::below_diagonal(matrix);
  }

  /// Calls `visit(link)` for each pair on this rank, as a link from j to i with the weight -L_ij.
  template <class Visit>
  void for_each(Visit visit) const {
    const auto as_link = [&](int row, int column, double value) {
      if (row != column) visit(graph::Link{column, row, -value});
    };
    for (std::size_t i = 0; candidates != nullptr && i < candidates->ends.size(); ++i) {
      as_link(candidates->ends[i][1], candidates->ends[i][0], candidates->entries[i]);
    }
    if (directed) return matrix.for_each(as_link);
    matrix.for_each_below_diagonal(as_link);
  }

  /// Returns the pairs without an entry on one rank, so that a sum over the ranks has them once.
  std::span<const Tally> own_tallies() const {
    if (candidates == nullptr || !comm().is_root()) return {};
    return candidates->others;
  }
};

}  // namespace noise2net::inference
