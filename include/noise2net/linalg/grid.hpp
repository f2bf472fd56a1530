#pragma once

#include "noise2net/parallel/communicator.hpp"

namespace noise2net::linalg {

struct GridShape {
  int rows;
  int columns;
};

/// Returns the shape nearest to a square that uses all of `ranks`, with rows <= columns.
GridShape squarest_shape(int ranks);

/// A 2-D process grid over the ranks of a communicator, row by row; it owns the BLACS context.
/// Matrices refer to their grid, so it cannot be moved and must outlive them.
class Grid {
 public:
  /// Collective.
  explicit Grid(const parallel::Communicator& comm) : Grid(comm, squarest_shape(comm.size())) {}
  /// Requires `shape` to hold exactly the ranks of `comm`. Collective.
  Grid(const parallel::Communicator& comm, GridShape shape);
  Grid(const Grid&) = delete;
  Grid& operator=(const Grid&) = delete;
  ~Grid();

  const parallel::Communicator& comm() const { return comm_; }
  /// Returns the communicator of this rank's grid row, whose ranks hold the same matrix rows.
  const parallel::Communicator& row_comm() const { return row_comm_; }
  GridShape shape() const { return shape_; }
  int row() const { return comm_.rank() / shape_.columns; }
  int column() const { return comm_.rank() % shape_.columns; }
  int context() const { return context_; }

 private:
  parallel::Communicator comm_;
  parallel::Communicator row_comm_;
  GridShape shape_;
  int system_handle_;
  int context_;
};

/// Gives BLAS one thread in this process, unless the environment sets a count for the BLAS that is
/// linked. Threads and ranks otherwise fight over the cores.
void use_one_blas_thread();

}  // namespace noise2net::linalg
