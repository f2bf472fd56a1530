#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "noise2net/linalg/matrix.hpp"
#include "noise2net/parallel/halo.hpp"

namespace noise2net::linalg {

enum class Precision {
  kDouble,
  kMixed,  ///< each update's products in single precision, and their sum in double
};

/// The rank-k update C += alpha X X^T, where the rows of X are spread over the ranks in any way.
///
/// Each rank fetches just the rows that match its rows and columns of C, about 2 N / sqrt(P) of
/// them, and multiplies on its own. Unlike pdsyrk this needs no block-cyclic copy of X.
class RankUpdate {
 public:
  /// Plans the communication for matrices with the layout of `matrix`. Collective.
  RankUpdate(const Matrix& matrix, const parallel::Ownership& ownership);

  /// Returns the buffer to fill with this rank's rows of X, as [node of `Ownership::owned`][width].
  std::span<double> stage(std::size_t width);

  /// Adds alpha X X^T to the lower triangle, and leaves the upper one undefined. Collective.
  void add_to(Matrix& matrix, double alpha, Precision precision = Precision::kDouble);

  /// With X = [U V] in halves of equal width, adds alpha U V^T to the whole matrix. Collective.
  void add_halves_to(Matrix& matrix, double alpha);

 private:
  /// A block of this rank's share of the matrix, in local indices.
  struct Rectangle {
    int row;
    int column;
    int rows;
    int columns;
  };

  /// The rows of X for this rank's rows of the matrix, and for its columns.
  template <class T>
  struct Operands {
    std::vector<T> left;
    std::vector<T> right;
  };

  void cover_triangle(const Matrix& matrix, int first_column, int end_column, int end_row);
  bool fetch(const Matrix& matrix);
  template <class T>
  void collect(std::span<const int> nodes, parallel::Range part, double factor,
               std::vector<T>& operand) const;
  void multiply(Matrix& matrix, double alpha, Rectangle where, int depth,
                const std::vector<double>& right) const;
  void multiply_in_single_precision(Matrix& matrix, double alpha);

  parallel::Halo halo_;
  std::vector<Rectangle> triangle_;
  std::size_t width_ = 0;
  std::vector<double> staged_;
  Operands<double> doubles_;
  Operands<float> floats_;
  std::vector<float> tile_;
};

}  // namespace noise2net::linalg
