#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "noise2net/linalg/matrix.hpp"

namespace noise2net::linalg {

/// One rank's share of a distributed set of values, as views of contiguous runs.
using ValueRuns = std::vector<std::span<const double>>;

/// Returns views of this rank's entries with row > column.
ValueRuns below_diagonal(const Matrix& matrix);
/// Returns views of this rank's entries with row != column.
ValueRuns off_diagonal(const Matrix& matrix);

struct Selected {
  double value;
  std::int64_t smaller;  ///< how many values are strictly smaller
  std::int64_t equal;    ///< how many are equal, itself included
};

/// Finds the exact k-th smallest of all ranks' values, counting from 1. Only counts travel: six
/// reductions of 2048 each, whatever the number of values. Requires 1 <= k <= that number, and no
/// NaN. Collective.
Selected kth_smallest(const parallel::Communicator& comm, const ValueRuns& runs, std::int64_t k);

}  // namespace noise2net::linalg
