#include <algorithm>
#include <cmath>

#include "noise2net/linalg/rank_update.hpp"
#include "noise2net/linalg/slabs.hpp"
#include "support/support.hpp"

namespace noise2net::test {

TEST(RankUpdate, EqualsThePlainProductOnEveryGrid) {
  constexpr int kWidth = 5;
  for (const linalg::GridShape shape : grid_shapes()) {
    const linalg::Grid grid(world(), shape);
    for (const int size : {1, 3, 17, 83}) {
      Dense x = zeros(size, kWidth);
      Dense doubled_transpose = zeros(kWidth, size);
      parallel::Ownership ownership;
      for (int i = 0; i < size; ++i) {
        for (int k = 0; k < kWidth; ++k) {
          doubled_transpose[k][i] = 2 * (x[i][k] = std::sin(i * 7 + k));
        }
        ownership.owner.push_back(i * i % world().size());
        if (ownership.owner[i] == world().rank()) {
          ownership.owned.insert(ownership.owned.begin(), i);
        }
      }
      linalg::Matrix matrix(grid, size);
      linalg::RankUpdate update(matrix, ownership);
      for (const double alpha : {3.0, -1.0}) {
        auto row = update.stage(kWidth).begin();
        for (const int node : ownership.owned) row = std::ranges::copy(x[node], row).out;
        update.add_to(matrix, alpha);
      }
      linalg::mirror_lower_triangle(matrix);
      EXPECT_LT(largest_difference(gathered(matrix), product(x, doubled_transpose)), 1e-13);
    }
  }
}

TEST(Slabs, HoldWholeRowsInBothDirections) {
  for (const linalg::GridShape shape : grid_shapes()) {
    const linalg::Grid grid(world(), shape);
    for (const int size : {1, 5, 37}) {
      linalg::Matrix matrix(grid, size);
      linalg::fill_from_slabs(matrix, [&](parallel::Range rows, std::span<double> slab) {
        auto index = static_cast<double>(rows.begin * size);
        for (double& value : slab) value = index++;
      });
      matrix.for_each(
          [&](int row, int column, double value) { EXPECT_EQ(value, row * size + column); });
      std::int64_t rows_seen = 0;
      linalg::for_each_slab(matrix, [&](parallel::Range rows, std::span<const double> slab) {
        auto index = static_cast<double>(rows.begin * size);
        for (const double value : slab) EXPECT_EQ(value, index++);
        rows_seen += rows.size();
      });
      EXPECT_EQ(parallel::reduced(world(), rows_seen, parallel::Reduction::kSum), size);
    }
  }
}

TEST(Matrix, NoRankHoldsMuchMoreThanItsShare) {
  const linalg::Grid grid(world());
  const linalg::Matrix matrix(grid, 1000);
  EXPECT_LT(static_cast<double>(matrix.local().size()), 1.2e6 / world().size());
}

}  // namespace noise2net::test
