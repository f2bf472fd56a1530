#include "noise2net/linalg/matrix.hpp"

#include <algorithm>
#include <cassert>
#include <numeric>

#include "linalg/fortran.hpp"
#include "linalg/local_product.hpp"
#include "noise2net/parallel/collectives.hpp"
#include "parallel/deliver.hpp"
#include "parallel/huge_pages.hpp"

namespace noise2net::linalg {
namespace {

/// Sets one triangle to the mirror image of the other, plus `keep` times itself. It works in place,
/// one strip at a time, as a transposed copy would double the memory.
void transpose_triangle(Matrix& matrix, bool upwards, double keep) {
  double* const values = matrix.local().data();
  for (int start = 0; start < matrix.size(); start += matrix.block()) {
    const int end = std::min(start + matrix.block(), matrix.size());
    for (int column = start; matrix.holds(start, start) && column < end; ++column) {
      for (int row = column + 1; row < end; ++row) {
        double& below = matrix.at(row, column);
        double& above = matrix.at(column, row);
        double& target = upwards ? above : below;
        target = (upwards ? below : above) + (keep == 0 ? 0 : keep * target);
      }
    }
    if (end == matrix.size()) break;
    // The target's size and corner, as {rows, columns}; the source's are the other way round.
    std::array size{end - start, matrix.size() - end};
    std::array corner{kFirst + start, kFirst + end};
    if (!upwards) {
      std::ranges::reverse(size);
      std::ranges::reverse(corner);
    }
    pdtran_(&size.front(), &size.back(), &kOne, values, &corner.back(), &corner.front(),
            matrix.descriptor(), &keep, values, &corner.front(), &corner.back(),
            matrix.descriptor());
  }
}

}  // namespace

int Axis::count_below(int index, int part) const {
  const int cycle = block * parts;
  return index / cycle * block + std::clamp(index % cycle - part * block, 0, block);
}

std::vector<int> Axis::indices(int part) const {
  std::vector<int> result(count_below(size, part));
  for (int local = 0; local < std::ssize(result); ++local) {
    result[local] = (local / block * parts + part) * block + local % block;
  }
  return result;
}

int block_size_for(int size, GridShape shape) {
  constexpr int kLargest = 64;
  constexpr int kBlocksPerRank = 4;  // enough to even out the work on a triangle
  int block = kLargest;
  while (block > 2 && block * kBlocksPerRank * std::max(shape.rows, shape.columns) > size) {
    block /= 2;
  }
  return block;
}

Matrix::Matrix(const Grid& grid, int size, int block)
    : grid_(&grid),
      size_(size),
      block_(block),
      rows_(row_axis().indices(grid.row())),
      columns_(column_axis().indices(grid.column())),
      descriptor_{1, grid.context(), size, size, block, block, 0, 0, 1} {
  // The descriptor ends with the leading dimension, which must be 1 on a rank with no rows.
  if (!rows_.empty()) descriptor_.back() = static_cast<int>(rows_.size());
  parallel::agree(comm(), [&] {
    // ScaLAPACK forms addresses in the array even on a rank that holds nothing.
    parallel::reserve_in_huge_pages(values_, std::max<std::size_t>(rows_.size(), 1) *
                                                 std::max<std::size_t>(columns_.size(), 1));
    values_.resize(rows_.size() * columns_.size());
  });
}

Matrix Matrix::clone() const {
  Matrix copy(*grid_, size_, block_);
  std::ranges::copy(values_, copy.values_.begin());
  return copy;
}

void set_entries(Matrix& matrix, std::span<const Entry> entries) {
  const auto holder = [&](const Entry& entry) {
    return matrix.row_axis().part_of(entry.row) * matrix.grid().shape().columns +
           matrix.column_axis().part_of(entry.column);
  };
  for (const Entry& entry :
       parallel::deliver(matrix.comm(), std::vector(entries.begin(), entries.end()), holder)) {
    matrix.at(entry.row, entry.column) = entry.value;
  }
}

void scale(Matrix& matrix, double factor) {
  for (double& value : matrix.local()) value *= factor;
}

void add(Matrix& target, double factor, const Matrix& source) {
  assert(target.local().size() == source.local().size());
  const double* next = source.local().data();
  for (double& value : target.local()) value += factor * *next++;
}

void add_to_diagonal(Matrix& matrix, double value) {
  for (const int index : matrix.columns()) {
    if (matrix.holds(index, index)) matrix.at(index, index) += value;
  }
}

std::vector<double> diagonal(const Matrix& matrix) {
  std::vector<double> result(matrix.size());
  for (const int index : matrix.columns()) {
    if (matrix.holds(index, index)) result[index] = matrix.at(index, index);
  }
  parallel::reduce(matrix.comm(), result, parallel::Reduction::kSum);
  return result;
}

std::vector<double> multiply(const Matrix& matrix, std::span<const double> vector) {
  assert(std::ssize(vector) == matrix.size());
  std::vector<double> partial(matrix.rows().size());
  for (std::size_t j = 0; j < matrix.columns().size(); ++j) {
    const double factor = vector[matrix.columns()[j]];
    const std::span<const double> column = matrix.local_column(j);
    for (std::size_t i = 0; i < column.size(); ++i) partial[i] += column[i] * factor;
  }
  std::vector<double> product(matrix.size());
  for (std::size_t i = 0; i < partial.size(); ++i) product[matrix.rows()[i]] = partial[i];
  parallel::reduce(matrix.comm(), product, parallel::Reduction::kSum);
  return product;
}

std::vector<double> multiply_transposed(const Matrix& matrix, std::span<const double> vectors) {
  const std::size_t width = vectors.size() / matrix.size();
  std::vector<double> at_rows;
  for (const int row : matrix.rows()) {
    std::ranges::copy(vectors.subspan(row * width, width), std::back_inserter(at_rows));
  }
  std::vector<double> partial(matrix.columns().size() * width);
  if (!matrix.local().empty()) combine_rows(matrix.local(), at_rows, width, partial);
  std::vector<double> product(vectors.size());
  for (std::size_t j = 0; j < matrix.columns().size(); ++j) {
    std::copy_n(&partial[j * width], width, &product[matrix.columns()[j] * width]);
  }
  parallel::reduce(matrix.comm(), product, parallel::Reduction::kSum);
  return product;
}

std::vector<double> row_means(const Matrix& matrix) {
  return multiply(matrix, std::vector(matrix.size(), 1.0 / matrix.size()));
}

std::vector<double> column_means(const Matrix& matrix) {
  std::vector<double> means(matrix.size());
  for (std::size_t j = 0; j < matrix.columns().size(); ++j) {
    const std::span<const double> column = matrix.local_column(j);
    means[matrix.columns()[j]] = std::reduce(column.begin(), column.end()) / matrix.size();
  }
  parallel::reduce(matrix.comm(), means, parallel::Reduction::kSum);
  return means;
}

std::vector<double> row_products(const Matrix& a, const Matrix& b) {
  std::vector<double> sums(a.size());
  const double* next = b.local().data();
  a.for_each([&](int row, int /*column*/, double value) { sums[row] += value * *next++; });
  parallel::reduce(a.comm(), sums, parallel::Reduction::kSum);
  return sums;
}

void centre(Matrix& matrix) {
  const std::vector<double> of_rows = row_means(matrix);
  const std::vector<double> of_columns = column_means(matrix);
  const double of_all = std::reduce(of_rows.begin(), of_rows.end()) / matrix.size();
  matrix.for_each([&](int row, int column, double& value) {
    value -= of_rows[row] + of_columns[column] - of_all;
  });
}

void mirror_lower_triangle(Matrix& matrix) {
  transpose_triangle(matrix, /*upwards=*/true, 0);
}

void fold_upper_triangle(Matrix& matrix) {
  transpose_triangle(matrix, /*upwards=*/false, 1);
}

}  // namespace noise2net::linalg
