#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "noise2net/linalg/product_sum.hpp"
#include "noise2net/parallel/halo.hpp"

namespace noise2net::linalg {

/// The rank-k update C += alpha X X^T, where the rows of X are spread over the ranks in any way.
/// For a sum of many, a `ProductSum` is faster, as it touches the matrix only once.
class RankUpdate {
 public:
  /// Plans the communication for matrices on the ranks of `matrix`. Collective.
  RankUpdate(const Matrix& matrix, const parallel::Ownership& ownership);

  /// Returns the buffer to fill with this rank's rows of X, as [node of `Ownership::owned`][width].
  std::span<double> stage(std::size_t width);

  /// Adds alpha X X^T to the lower triangle, and leaves the upper one undefined. Collective.
  void add_to(Matrix& matrix, double alpha, Precision precision = Precision::kDouble);

  /// With X = [U V] in halves of equal width, adds alpha U V^T to the whole matrix. Collective.
  void add_halves_to(Matrix& matrix, double alpha);

 private:
  void add_half(ProductSum& sum, int half, double alpha, Precision precision);

  ProductSum symmetric_;
  ProductSum general_;
  std::size_t owned_;
  std::size_t width_ = 0;
  std::vector<double> staged_;
};

}  // namespace noise2net::linalg
