#pragma once

#include <array>
#include <vector>

#include "noise2net/linalg/product_sum.hpp"

namespace noise2net::linalg {

/// Says which part of a `ProductSum` a rank computes, and which rows of the factors it needs.
///
/// A node's *position* is its place when the ranks' nodes are listed one rank after the other. The
/// positions are cut into even *blocks*, one for each rank of a process grid. A rank's *tile* has
/// the blocks of its grid row as rows, and those of its grid column as columns. The team's tiles
/// thus cover the matrix once, and a rank needs about 2 N / sqrt(P) rows of a factor.
///
/// Factors are multiplied in pairs. In a symmetric sum, the first of a pair goes to the blocks
/// below the diagonal and the second to those above, so that all ranks have the same work. The
/// rank's own block, on the diagonal, takes both in its lower triangle.
struct Tiling {
  /// Rows of a factor that go to, or come from, a peer. A *slot* is a row in a rank's buffer.
  struct Transfer {
    int peer;
    parallel::Range slots;
  };

  /// One call to BLAS. It adds to the tile from (`row`, `column`) on.
  struct Rectangle {
    int row;
    int column;
    parallel::Range left;   ///< the slots that give its rows
    parallel::Range right;  ///< the slots that give its columns
    bool is_triangle = false;
  };

  /// The messages and BLAS calls for the first factor of a pair, or for the second.
  struct Turn {
    std::vector<Transfer> receives;
    std::vector<Transfer> sends;
    std::vector<Rectangle> rectangles;  ///< in a general sum, `left` refers to the first factor
  };

  /// Collective.
  Tiling(const parallel::Communicator& team, const parallel::Ownership& ownership, Product product);

  /// Returns the tile's rows that stay zero in this column and the later ones of its block.
  parallel::Range unused_rows(int column) const;

  std::vector<int> row_nodes;
  std::vector<int> column_nodes;
  std::int64_t slots = 0;
  parallel::Range owned_slots;
  std::array<Turn, 2> turns;

 private:
  Rectangle triangle_{};
};

}  // namespace noise2net::linalg
