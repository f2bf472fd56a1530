#pragma once

#include <cstddef>
#include <memory>
#include <span>

#include "noise2net/linalg/matrix.hpp"
#include "noise2net/parallel/ownership.hpp"

namespace noise2net::linalg {

enum class Precision {
  kDouble,
  kMixed,  ///< the products of a few thousand samples in single precision, and their sum in double
  kInteger,  ///< exact products of values that are rounded to about a thousandth of their row's
             ///< size
};

enum class Product {
  kSymmetric,  ///< each factor X adds X X^T
  kGeneral,    ///< each two factors U and V, of one width and in double precision, add U V^T
};

/// An N x N sum of products of tall *factors*, whose rows are spread over a team of ranks in any
/// way. It is kept in the order in which the ranks hold the rows, so they are multiplied where they
/// arrive, and is permuted only when it is moved into a `Matrix`.
class ProductSum {
 public:
  /// Collective over the team.
  ProductSum(const parallel::Communicator& team, const parallel::Ownership& ownership,
             Product product);
  ProductSum(ProductSum&& other) noexcept;
  ~ProductSum();

  const parallel::Communicator& team() const;

  /// Returns the buffer to fill with this rank's rows of the next factor, as
  /// [node of `Ownership::owned`][width].
  std::span<double> stage(std::size_t width, Precision precision = Precision::kDouble);
  /// Stages a factor in `Precision::kInteger` without that buffer. `set_rounded` must then give
  /// each row. It rounds the `values` in place, to multiples of a unit that it returns.
  void stage_rounded(std::size_t width);
  double set_rounded(std::size_t row, std::span<double> values);
  /// Takes the staged factor, with a weight for its product; that of U V^T is the one given with V.
  /// Collective over the team.
  void add(double weight = 1);

  /// Adds the sum to `matrix`, and starts again from zero. A symmetric sum goes to the lower
  /// triangle, and leaves the upper one undefined. Collective over the ranks of the matrix, which
  /// may be several teams with a sum each.
  void move_into(Matrix& matrix);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace noise2net::linalg
