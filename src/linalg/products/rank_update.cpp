#include "noise2net/linalg/rank_update.hpp"

#include <algorithm>

namespace noise2net::linalg {

RankUpdate::RankUpdate(const Matrix& matrix, const parallel::Ownership& ownership)
    : symmetric_(matrix.comm(), ownership, Product::kSymmetric),
      general_(matrix.comm(), ownership, Product::kGeneral),
      owned_(ownership.owned.size()) {}

std::span<double> RankUpdate::stage(std::size_t width) {
  width_ = width;
  staged_.resize(owned_ * width);
  return staged_;
}

// X is added as two halves, because a pair of factors gives all ranks the same work.
void RankUpdate::add_to(Matrix& matrix, double alpha, Precision precision) {
  for (const int half : {0, 1}) add_half(symmetric_, half, alpha, precision);
  symmetric_.move_into(matrix);
}

void RankUpdate::add_halves_to(Matrix& matrix, double alpha) {
  for (const int half : {0, 1}) add_half(general_, half, alpha, Precision::kDouble);
  general_.move_into(matrix);
}

void RankUpdate::add_half(ProductSum& sum, int half, double alpha, Precision precision) {
  const parallel::Range part = parallel::even_share(static_cast<std::int64_t>(width_), half, 2);
  auto next = sum.stage(part.size(), precision).begin();
  for (std::size_t node = 0; node < owned_; ++node) {
    next = std::copy_n(staged_.data() + node * width_ + part.begin, part.size(), next);
  }
  sum.add(alpha);
}

}  // namespace noise2net::linalg
