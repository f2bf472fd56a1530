#include "noise2net/linalg/sparse.hpp"

#include <algorithm>

#include "noise2net/parallel/collectives.hpp"

namespace noise2net::linalg {
namespace {

/// The non-zero entries in those columns that belong to `part` of an axis, by their local index.
Sparse local_columns(const Sparse& sparse, const Axis& axis, int part) {
  std::vector<int> local(axis.size, -1);
  for (const int index : axis.indices(part)) local[index] = axis.local(index);
  Sparse kept{{0}, {}, {}};
  kept.columns.reserve(sparse.columns.size());
  kept.values.reserve(sparse.columns.size());
  for (int row = 0; row < axis.size; ++row) {
    for (std::size_t at = sparse.starts[row]; at < sparse.starts[row + 1]; ++at) {
      if (sparse.values[at] == 0 || local[sparse.columns[at]] < 0) continue;
      kept.columns.push_back(local[sparse.columns[at]]);
      kept.values.push_back(sparse.values[at]);
    }
    kept.starts.push_back(kept.values.size());
  }
  return kept;
}

}  // namespace

void add(Matrix& dense, const Sparse& sparse) {
  for (const int column : dense.columns()) {
    for (std::size_t at = sparse.starts[column]; at < sparse.starts[column + 1]; ++at) {
      const int row = sparse.columns[at];
      if (dense.holds(row, column)) dense.at(row, column) += sparse.values[at];
    }
  }
}

// A column of the product is a sum of a few columns of D. Each rank adds those that it holds, and
// its grid row joins the parts, one block of columns at a time.
void multiply(const Matrix& dense, const Sparse& sparse, Matrix& product) {
  const Axis axis = dense.column_axis();
  const Sparse ours = local_columns(sparse, axis, dense.grid().column());
  const std::size_t height = dense.rows().size();
  std::vector<double> strip;
  for (int first = 0; first < axis.size; first += axis.block) {
    const int width = std::min(axis.block, axis.size - first);
    strip.assign(width * height, 0);
    for (int j = 0; j < width; ++j) {
      const std::span<double> sum = std::span(strip).subspan(j * height, height);
      for (std::size_t at = ours.starts[first + j]; at < ours.starts[first + j + 1]; ++at) {
        const std::span<const double> column = dense.local_column(ours.columns[at]);
        const double factor = ours.values[at];
        for (std::size_t i = 0; i < height; ++i) sum[i] += factor * column[i];
      }
    }
    parallel::reduce(dense.grid().row_comm(), strip, parallel::Reduction::kSum);
    if (axis.part_of(first) != dense.grid().column()) continue;
    std::ranges::copy(strip, product.local_column(axis.local(first)).data());
  }
}

// Entry (i, j) is column i of D times row j of S.
std::vector<double> sampled_product(const Matrix& dense, const Sparse& sparse) {
  const Sparse ours = local_columns(sparse, dense.row_axis(), dense.grid().row());
  std::vector<double> entries(sparse.values.size());
  for (std::size_t local = 0; local < dense.columns().size(); ++local) {
    const int i = dense.columns()[local];
    const double* const column = dense.local_column(local).data();
    for (std::size_t place = sparse.starts[i]; place < sparse.starts[i + 1]; ++place) {
      const int j = sparse.columns[place];
      std::array<double, 2> sums{};  // two, which halves the wait for each addition
      std::size_t at = ours.starts[j];
      for (; at + 1 < ours.starts[j + 1]; at += 2) {
        sums[0] += ours.values[at] * column[ours.columns[at]];
        sums[1] += ours.values[at + 1] * column[ours.columns[at + 1]];
      }
      if (at < ours.starts[j + 1]) sums[0] += ours.values[at] * column[ours.columns[at]];
      entries[place] = sums[0] + sums[1];
    }
  }
  parallel::reduce(dense.comm(), entries, parallel::Reduction::kSum);
  return entries;
}

}  // namespace noise2net::linalg
