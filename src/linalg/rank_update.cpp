#include "noise2net/linalg/rank_update.hpp"

#include <algorithm>
#include <cmath>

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
    : halo_(matrix.comm(), ownership, rows_and_columns(matrix)) {
  if (matrix.local().empty()) return;
  cover_triangle(matrix, 0, static_cast<int>(matrix.columns().size()),
                 static_cast<int>(matrix.rows().size()));
}

// A rank's part of the lower triangle is a staircase. Halving it again and again leaves most of the
// work in a few large rectangles, where BLAS is at its best.
void RankUpdate::cover_triangle(const Matrix& matrix, int first_column, int end_column,
                                int end_row) {
  const int blocks = (end_column - first_column + matrix.block() - 1) / matrix.block();
  const int middle = first_column + blocks / 2 * matrix.block();
  const int first_row = std::min(matrix.first_local_row_from(matrix.columns()[middle]), end_row);
  if (blocks > 1) {
    cover_triangle(matrix, first_column, middle, first_row);
    cover_triangle(matrix, middle, end_column, end_row);
  }
  if (first_row == end_row) return;
  triangle_.push_back({first_row, first_column, end_row - first_row,
                       (blocks > 1 ? middle : end_column) - first_column});
}

std::span<double> RankUpdate::stage(std::size_t width) {
  width_ = width;
  staged_.resize(halo_.slots() * width);
  return std::span(staged_).first(halo_.owned() * width);
}

void RankUpdate::add_to(Matrix& matrix, double alpha, Precision precision) {
  if (!fetch(matrix)) return;
  if (precision == Precision::kMixed) return multiply_in_single_precision(matrix, alpha);
  const auto depth = static_cast<int>(width_);
  const bool alike = std::ranges::equal(matrix.rows(), matrix.columns());
  collect(matrix.rows(), {0, depth}, 1, doubles_.left);
  if (!alike) collect(matrix.columns(), {0, depth}, 1, doubles_.right);
  for (const Rectangle& where : triangle_) {
    multiply(matrix, alpha, where, depth, alike ? doubles_.left : doubles_.right);
  }
}

void RankUpdate::add_halves_to(Matrix& matrix, double alpha) {
  if (!fetch(matrix)) return;
  const auto depth = static_cast<int>(width_ / 2);
  collect(matrix.rows(), {0, depth}, 1, doubles_.left);
  collect(matrix.columns(), {depth, std::int64_t{2} * depth}, 1, doubles_.right);
  const Rectangle all{0, 0, static_cast<int>(matrix.rows().size()),
                      static_cast<int>(matrix.columns().size())};
  multiply(matrix, alpha, all, depth, doubles_.right);
}

/// Returns whether this rank has anything to multiply.
bool RankUpdate::fetch(const Matrix& matrix) {
  if (width_ == 0) return false;
  halo_.start(staged_, width_);
  halo_.finish();
  return !matrix.local().empty();
}

template <class T>
void RankUpdate::collect(std::span<const int> nodes, parallel::Range part, double factor,
                         std::vector<T>& operand) const {
  operand.resize(nodes.size() * part.size());
  T* next = operand.data();
  for (const int node : nodes) {
    const double* const row = &staged_[halo_.slot(node) * width_];
    next = std::transform(row + part.begin, row + part.end, next,
                          [=](double value) { return static_cast<T>(value * factor); });
  }
}

void RankUpdate::multiply(Matrix& matrix, double alpha, Rectangle where, int depth,
                          const std::vector<double>& right) const {
  const int stride = static_cast<int>(matrix.rows().size());
  const std::size_t row_length = depth;
  const double one = 1;
  dgemm_("T", "N", &where.rows, &where.columns, &depth, &alpha,
         &doubles_.left[where.row * row_length], &depth, &right[where.column * row_length], &depth,
         &one, &matrix.local_column(where.column)[where.row], &stride, 1, 1);
}

void RankUpdate::multiply_in_single_precision(Matrix& matrix, double alpha) {
  constexpr int kWidestTile = 768;
  // A power of two brings the values into a float's range and changes no digit. That range is wide,
  // so a sample of them will do.
  constexpr std::size_t kStride = 37;
  double largest = 0;
  for (std::size_t at = 0; at < staged_.size(); at += kStride) {
    largest = std::max(largest, std::abs(staged_[at]));
  }
  const double factor = largest > 0 ? std::ldexp(1, -std::ilogb(largest)) : 1;
  const double weight = alpha / factor / factor;
  const auto depth = static_cast<int>(width_);
  collect(matrix.rows(), {0, depth}, factor, floats_.left);
  collect(matrix.columns(), {0, depth}, factor, floats_.right);

  const float one = 1;
  const float zero = 0;
  for (const Rectangle& where : triangle_) {
    const int end = where.column + where.columns;
    for (int first = where.column; first < end; first += kWidestTile) {
      const int columns = std::min(kWidestTile, end - first);
      tile_.resize(std::max(tile_.size(), static_cast<std::size_t>(where.rows) * columns));
      sgemm_("T", "N", &where.rows, &columns, &depth, &one, &floats_.left[where.row * width_],
             &depth, &floats_.right[first * width_], &depth, &zero, tile_.data(), &where.rows, 1,
             1);
      const float* product = tile_.data();
      for (int column = first; column < first + columns; ++column) {
        for (double& sum : matrix.local_column(column).subspan(where.row, where.rows)) {
          sum += weight * *product++;
        }
      }
    }
  }
}

}  // namespace noise2net::linalg
