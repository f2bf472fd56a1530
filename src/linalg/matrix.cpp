#include "noise2net/linalg/matrix.hpp"

#include <algorithm>
#include <cassert>

#include "linalg/fortran.hpp"
#include "noise2net/parallel/collectives.hpp"

namespace noise2net::linalg {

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
      // A rank with no rows still needs a leading dimension of 1.
      descriptor_{1,
                  grid.context(),
                  size,
                  size,
                  block,
                  block,
                  0,
                  0,
                  std::max(1, static_cast<int>(rows_.size()))} {
  parallel::agree(comm(), [&] {
    // ScaLAPACK forms addresses in the array even on a rank that holds nothing.
    values_.reserve(std::max<std::size_t>(rows_.size(), 1) *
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
  parallel::Parcels<Entry> outgoing{{entries.begin(), entries.end()},
                                    std::vector<int>(matrix.comm().size())};
  std::ranges::sort(outgoing.items, {}, holder);
  for (const Entry& entry : entries) ++outgoing.counts[holder(entry)];
  for (const Entry& entry : parallel::all_to_all(matrix.comm(), outgoing).items) {
    matrix.local_column(
        matrix.column_axis().local(entry.column))[matrix.row_axis().local(entry.row)] = entry.value;
  }
}

void scale(Matrix& matrix, double factor) {
  for (double& value : matrix.local()) value *= factor;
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

void mirror_lower_triangle(Matrix& matrix) {
  // One strip at a time and in place, as a transposed copy would double the memory.
  const double one = 1;
  const double zero = 0;
  double* const values = matrix.local().data();
  for (int start = 0; start < matrix.size(); start += matrix.block()) {
    const int width = std::min(matrix.block(), matrix.size() - start);
    if (matrix.holds(start, start)) {
      const int top = matrix.row_axis().local(start);
      const int left = matrix.column_axis().local(start);
      for (int j = 1; j < width; ++j) {
        for (int i = 0; i < j; ++i) {
          matrix.local_column(left + j)[top + i] = matrix.local_column(left + i)[top + j];
        }
      }
    }
    const int rest = matrix.size() - start - width;
    const int strip = kFirst + start;
    const int beyond = strip + width;
    if (rest > 0) {
      pdtran_(&width, &rest, &one, values, &beyond, &strip, matrix.descriptor(), &zero, values,
              &strip, &beyond, matrix.descriptor());
    }
  }
}

}  // namespace noise2net::linalg
