#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "noise2net/linalg/grid.hpp"

namespace noise2net::linalg {

/// One dimension of a block-cyclic layout: `size` indices, dealt in blocks to `parts` grid rows or
/// grid columns. A *local* index counts the indices of one part.
struct Axis {
  int size;
  int block;
  int parts;

  int part_of(int index) const { return index / block % parts; }
  int local(int index) const { return index / block / parts * block + index % block; }
  /// How many of the indices below `index` belong to `part`.
  int count_below(int index, int part) const;
  /// The indices of `part`, ascending.
  std::vector<int> indices(int part) const;
};

/// The block size for an N x N matrix: large for speed, but small enough that all ranks share it.
int block_size_for(int size, GridShape shape);

/// A square matrix of doubles, block-cyclic over a grid and column-major on each rank.
class Matrix {
 public:
  /// All zeros. Collective, so that a failed allocation is an `Error` on all ranks.
  Matrix(const Grid& grid, int size) : Matrix(grid, size, block_size_for(size, grid.shape())) {}
  Matrix(const Grid& grid, int size, int block);
  Matrix(Matrix&&) = default;
  Matrix& operator=(Matrix&&) = default;

  /// Collective. There is no copy constructor, as a copy is too large to make by accident.
  Matrix clone() const;

  const Grid& grid() const { return *grid_; }
  const parallel::Communicator& comm() const { return grid_->comm(); }
  int size() const { return size_; }
  int block() const { return block_; }
  Axis row_axis() const { return {size_, block_, grid_->shape().rows}; }
  Axis column_axis() const { return {size_, block_, grid_->shape().columns}; }

  /// The rows and the columns that this rank holds, ascending.
  std::span<const int> rows() const { return rows_; }
  std::span<const int> columns() const { return columns_; }
  /// The local index of the first row of this rank that is `row` or later.
  int first_local_row_from(int row) const { return row_axis().count_below(row, grid_->row()); }

  std::span<double> local() { return values_; }
  std::span<const double> local() const { return values_; }
  std::span<double> local_column(std::size_t column) {
    return local().subspan(column * rows_.size(), rows_.size());
  }
  std::span<const double> local_column(std::size_t column) const {
    return local().subspan(column * rows_.size(), rows_.size());
  }

  bool holds(int row, int column) const {
    return row_axis().part_of(row) == grid_->row() &&
           column_axis().part_of(column) == grid_->column();
  }
  /// Requires `holds(row, column)`.
  double at(int row, int column) const {
    return local_column(column_axis().local(column))[row_axis().local(row)];
  }
  double& at(int row, int column) {
    return local_column(column_axis().local(column))[row_axis().local(row)];
  }

  /// Calls `visit(row, column, value)` for each entry of this rank; `value` may be changed.
  template <class Visit>
  void for_each(Visit visit) {
    double* value = values_.data();
    for (const int column : columns_) {
      for (const int row : rows_) visit(row, column, *value++);
    }
  }

  template <class Visit>
  void for_each(Visit visit) const {
    const double* value = values_.data();
    for (const int column : columns_) {
      for (const int row : rows_) visit(row, column, *value++);
    }
  }

  /// Calls `visit(row, column, value)` for each entry of this rank with row > column.
  template <class Visit>
  void for_each_below_diagonal(Visit visit) const {
    for (std::size_t j = 0; j < columns_.size(); ++j) {
      const std::span<const double> values = local_column(j);
      for (std::size_t i = first_local_row_from(columns_[j] + 1); i < rows_.size(); ++i) {
        visit(rows_[i], columns_[j], values[i]);
      }
    }
  }

  /// ScaLAPACK's array descriptor.
  const int* descriptor() const { return descriptor_.data(); }

 private:
  const Grid* grid_;
  int size_;
  int block_;
  std::vector<int> rows_;
  std::vector<int> columns_;
  std::array<int, 9> descriptor_;
  std::vector<double> values_;
};

struct Entry {
  int row;
  int column;
  double value;
};

/// Sends each entry to the rank that holds its place. Collective.
void set_entries(Matrix& matrix, std::span<const Entry> entries);

void scale(Matrix& matrix, double factor);
/// target += factor source, for matrices that are laid out alike.
void add(Matrix& target, double factor, const Matrix& source);
void add_to_diagonal(Matrix& matrix, double value);

/// The diagonal, on all ranks. Collective.
std::vector<double> diagonal(const Matrix& matrix);

/// The product with a vector that all ranks have, on all ranks. Collective.
std::vector<double> multiply(const Matrix& matrix, std::span<const double> vector);

/// These give all ranks a value for each row or column. Collective.
std::vector<double> row_means(const Matrix& matrix);
std::vector<double> column_means(const Matrix& matrix);
/// The diagonal of A B^T, for matrices that are laid out alike.
std::vector<double> row_products(const Matrix& a, const Matrix& b);

/// Takes the mean out of every row and every column. Collective.
void centre(Matrix& matrix);

/// Overwrites the upper triangle with the mirror image of the lower one. Collective.
void mirror_lower_triangle(Matrix& matrix);
/// Adds to each entry below the diagonal its mirror image. Collective.
void fold_upper_triangle(Matrix& matrix);

}  // namespace noise2net::linalg
