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
  /// Counts the global indices below `index` that belong to `part`.
  int count_below(int index, int part) const;
  /// Returns the global indices of `part`, ascending.
  std::vector<int> indices(int part) const;
};

/// Chooses the block size of an N x N matrix: large for speed, yet so that all ranks get a share.
int block_size_for(int size, GridShape shape);

/// A square matrix of doubles, block-cyclic over a grid and column-major on each rank.
class Matrix {
 public:
  /// Makes a zero matrix. Collective, so that a failed allocation is an `Error` on all ranks.
  Matrix(const Grid& grid, int size) : Matrix(grid, size, block_size_for(size, grid.shape())) {}
  Matrix(const Grid& grid, int size, int block);
  Matrix(Matrix&&) = default;
  Matrix& operator=(Matrix&&) = default;

  /// Returns a copy; there is no copy constructor, so none is made by accident. Collective.
  Matrix clone() const;

  const Grid& grid() const { return *grid_; }
  const parallel::Communicator& comm() const { return grid_->comm(); }
  int size() const { return size_; }
  int block() const { return block_; }
  Axis row_axis() const { return {size_, block_, grid_->shape().rows}; }
  Axis column_axis() const { return {size_, block_, grid_->shape().columns}; }

  /// These return the global indices of the rows and columns that this rank holds, ascending.
  std::span<const int> rows() const { return rows_; }
  std::span<const int> columns() const { return columns_; }
  /// Returns the local index of this rank's first row whose global index is at least `row`.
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
  /// Accesses an entry by its global indices. Requires `holds(row, column)`.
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

/// Sets entries that any rank may give, by sending each to the rank that holds it. Collective.
void set_entries(Matrix& matrix, std::span<const Entry> entries);

void scale(Matrix& matrix, double factor);
/// Computes target += factor source, for matrices with the same grid, size and block size.
void add(Matrix& target, double factor, const Matrix& source);
void add_to_diagonal(Matrix& matrix, double value);

/// Returns the N diagonal entries, on all ranks. Collective.
std::vector<double> diagonal(const Matrix& matrix);

/// Returns, on all ranks, the product with a vector of length N that all ranks have. Collective.
std::vector<double> multiply(const Matrix& matrix, std::span<const double> vector);

/// Returns A^T times several such vectors, which are stored as [row][vector]. Collective.
std::vector<double> multiply_transposed(const Matrix& matrix, std::span<const double> vectors);

/// These return the N means of the rows, or of the columns, on all ranks. Collective.
std::vector<double> row_means(const Matrix& matrix);
std::vector<double> column_means(const Matrix& matrix);
/// Returns the diagonal of A B^T on all ranks, for matrices with the same layout. Collective.
std::vector<double> row_products(const Matrix& a, const Matrix& b);

/// Double-centres the matrix, so that every row and every column has a mean of zero. Collective.
void centre(Matrix& matrix);

/// Overwrites the upper triangle with the mirror image of the lower one. Collective.
void mirror_lower_triangle(Matrix& matrix);
/// Adds to each entry below the diagonal its mirror image. Collective.
void fold_upper_triangle(Matrix& matrix);

}  // namespace noise2net::linalg
