#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "noise2net/linalg/matrix.hpp"
#include "noise2net/parallel/halo.hpp"

namespace noise2net::linalg {

/// The rank-k update C += alpha X X^T, where the rows of X are spread over the ranks in any way.
///
/// Each rank fetches just the rows that match its rows and columns of C, about 2 N / sqrt(P) of
/// them, and multiplies on its own. Unlike pdsyrk this needs no block-cyclic copy of X.
class RankUpdate {
 public:
  /// Plans for matrices laid out like `matrix`. Collective.
  RankUpdate(const Matrix& matrix, const parallel::Ownership& ownership);

  /// Room for this rank's rows of X, `width` values each, in the order of `Ownership::owned`.
  std::span<double> stage(std::size_t width);

  /// Adds alpha X X^T to the lower triangle; what lands in the upper one is junk. Collective.
  void add_to(Matrix& matrix, double alpha);

 private:
  void collect(std::span<const int> nodes, std::vector<double>& operand) const;
  void multiply(Matrix& matrix, double alpha, int first_column, int end_column, int end_row) const;

  parallel::Halo halo_;
  bool same_rows_and_columns_;
  std::size_t width_ = 0;
  std::vector<double> staged_;
  std::vector<double> row_operand_;
  std::vector<double> column_operand_;
};

}  // namespace noise2net::linalg
