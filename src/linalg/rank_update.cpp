#include "noise2net/linalg/rank_update.hpp"

#include <algorithm>

#include "linalg/fortran.hpp"

namespace noise2net::linalg {
namespace {

std::vector<int> rows_and_columns(const Matrix& matrix) {
  std::vector<int> nodes(matrix.rows().begin(), matrix.rows().end());
  nodes.insert(nodes.end(), matrix.columns().begin(), matrix.columns().end());
  return nodes;
}

}  // namespace

RankUpdate::RankUpdate(const Matrix& matrix, const parallel::Ownership& ownership)
    : halo_(matrix.comm(), ownership, rows_and_columns(matrix)),
      same_rows_and_columns_(std::ranges::equal(matrix.rows(), matrix.columns())) {}

std::span<double> RankUpdate::stage(std::size_t width) {
  width_ = width;
  staged_.resize(halo_.slots() * width);
  return std::span(staged_).first(halo_.owned() * width);
}

void RankUpdate::add_to(Matrix& matrix, double alpha) {
  if (width_ == 0) return;
  halo_.start(staged_, width_);
  halo_.finish();
  if (matrix.local().empty()) return;
  collect(matrix.rows(), row_operand_);
  if (!same_rows_and_columns_) collect(matrix.columns(), column_operand_);
  multiply(matrix, alpha, 0, static_cast<int>(matrix.columns().size()),
           static_cast<int>(matrix.rows().size()));
}

void RankUpdate::collect(std::span<const int> nodes, std::vector<double>& operand) const {
  operand.resize(nodes.size() * width_);
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    std::copy_n(&staged_[halo_.slot(nodes[i]) * width_], width_, &operand[i * width_]);
  }
}

// A rank's part of the lower triangle is a staircase. Halving it again and again leaves most of the
// work in a few large rectangles, where dgemm is at its best. All indices here are local.
void RankUpdate::multiply(Matrix& matrix, double alpha, int first_column, int end_column,
                          int end_row) const {
  const int blocks = (end_column - first_column + matrix.block() - 1) / matrix.block();
  const int middle = first_column + blocks / 2 * matrix.block();
  const int first_row = std::min(matrix.first_local_row_from(matrix.columns()[middle]), end_row);
  if (blocks > 1) {
    multiply(matrix, alpha, first_column, middle, first_row);
    multiply(matrix, alpha, middle, end_column, end_row);
  }
  if (first_row == end_row) return;
  const int height = end_row - first_row;
  const int length = (blocks > 1 ? middle : end_column) - first_column;
  const int depth = static_cast<int>(width_);
  const int stride = static_cast<int>(matrix.rows().size());
  const double one = 1;
  dgemm_("T", "N", &height, &length, &depth, &alpha, &row_operand_[first_row * width_], &depth,
         &(same_rows_and_columns_ ? row_operand_ : column_operand_)[first_column * width_], &depth,
         &one, &matrix.local_column(first_column)[first_row], &stride, 1, 1);
}

}  // namespace noise2net::linalg
