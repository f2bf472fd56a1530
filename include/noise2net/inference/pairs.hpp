#pragma once

#include <cstdint>

#include "noise2net/graph/graph.hpp"
#include "noise2net/linalg/selection.hpp"

namespace noise2net::inference {

/// Counts the pairs of distinct nodes: ordered pairs if `directed`, and otherwise unordered ones.
inline std::int64_t pairs_among(std::int64_t nodes, bool directed) {
  return nodes * (nodes - 1) / (directed ? 1 : 2);
}

/// A view of the entries of an estimated Laplacian that stand for possible links: all off the
/// diagonal if it is directed, and otherwise those below it.
struct Pairs {
  const linalg::Matrix& matrix;
  bool directed = false;

  const parallel::Communicator& comm() const { return matrix.comm(); }
  std::int64_t count() const { return pairs_among(matrix.size(), directed); }
  linalg::ValueRuns entries() const {
    return directed ? linalg::off_diagonal(matrix) : linalg::below_diagonal(matrix);
  }

  /// Calls `visit(link)` for each pair on this rank, as a link from j to i with the weight -L_ij.
  template <class Visit>
  void for_each(Visit visit) const {
    const auto as_link = [&](int row, int column, double value) {
      if (row != column) visit(graph::Link{column, row, -value});
    };
    if (directed) return matrix.for_each(as_link);
    matrix.for_each_below_diagonal(as_link);
  }
};

}  // namespace noise2net::inference
