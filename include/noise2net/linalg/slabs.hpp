#pragma once

#include <climits>
#include <functional>
#include <span>

#include "noise2net/linalg/matrix.hpp"
#include "noise2net/parallel/ownership.hpp"

/// Moves a matrix between its block-cyclic layout and *slabs*, the layout of files: a few whole,
/// consecutive rows, row-major. The ranks take one slab each at a time, so none holds more than one
/// block of rows. The callbacks must not communicate; if one throws, all ranks throw.
namespace noise2net::linalg {

/// Hands each slab to `take` on exactly one of the first `most_ranks` ranks. Collective.
void for_each_slab(const Matrix& matrix,
                   const std::function<void(parallel::Range rows, std::span<const double>)>& take,
                   int most_ranks = INT_MAX);

/// Has `give` fill each slab on exactly one of the first `most_ranks` ranks. Collective.
void fill_from_slabs(Matrix& matrix,
                     const std::function<void(parallel::Range rows, std::span<double>)>& give,
                     int most_ranks = INT_MAX);

}  // namespace noise2net::linalg
