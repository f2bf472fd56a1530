#include <cmath>
#include <random>

#include "linalg/spread_sparse.hpp"
#include "noise2net/linalg/functions.hpp"
#include "noise2net/linalg/product_sum.hpp"
#include "noise2net/linalg/rank_update.hpp"
#include "noise2net/linalg/sparse.hpp"
#include "parallel/teams.hpp"
#include "support/support.hpp"

namespace noise2net::test {
namespace {

Dense gaussian_entries(int rows, int columns, double scale = 1) {
  std::mt19937 random(rows * 1000 + columns);
  std::normal_distribution normal(0.0, scale);
  Dense dense = zeros(rows, columns);
  for (auto& row : dense) {
    for (double& value : row) value = normal(random);
  }
  return dense;
}

Dense flipped(const Dense& dense) {
  Dense result = zeros(dense.front().size(), dense.size());
  for (std::size_t i = 0; i < dense.size(); ++i) {
    for (std::size_t j = 0; j < result.size(); ++j) result[j][i] = dense[i][j];
  }
  return result;
}

Dense plain_exponential(const Dense& exponent) {
  Dense sum = zeros(exponent.size(), exponent.size());
  for (int power = 60; power >= 1; --power) {
    sum = product(exponent, sum);
    for (std::size_t i = 0; i < sum.size(); ++i) {
      for (double& value : sum[i]) value /= power;
      sum[i][i] += 1;
    }
  }
  return sum;
}

/// In any order, with most nodes on the first ranks, and perhaps none on the last.
parallel::Ownership skewed_ownership(const parallel::Communicator& team, int nodes, int seed) {
  std::mt19937 random(seed);
  parallel::Ownership ownership;
  for (int node = 0; node < nodes; ++node) {
    const auto owner = static_cast<int>(std::min(random() % team.size(), random() % team.size()));
    ownership.owner.push_back(owner);
    if (owner == team.rank()) ownership.owned.push_back(node);
  }
  std::ranges::shuffle(ownership.owned, random);
  return ownership;
}

void stage_rows(linalg::ProductSum& sum, const parallel::Ownership& ownership, const Dense& rows,
                linalg::Precision precision = linalg::Precision::kDouble) {
  double* next = sum.stage(rows.front().size(), precision).data();
  for (const int node : ownership.owned) next = std::ranges::copy(rows[node], next).out;
}

/// The error of a sum of `factors` products that the teams share out, over its largest entry.
double error_of_sum(parallel::Teams& teams, int nodes, int factors, linalg::Product kind,
                    linalg::Precision precision) {
  const linalg::Grid grid(world());
  const parallel::Ownership ownership = skewed_ownership(teams.team(), nodes, teams.index());
  const bool is_general = kind == linalg::Product::kGeneral;
  linalg::ProductSum sum(teams.team(), ownership, kind);
  linalg::Matrix matrix(grid, nodes);
  Dense expected = zeros(nodes, nodes);
  for (int factor = 0; factor < factors; ++factor) {
    const int width = 1 + factor * 5 % 13;
    const double weight = factor % 4 == 3 ? -0.25 : 1;
    const Dense left = gaussian_entries(nodes, width, factor % 9 == 8 ? 1e3 : 1);
    const Dense right = is_general ? Dense(left.rbegin(), left.rend()) : left;
    const Dense term = product(left, flipped(right));
    for (int i = 0; i < nodes * nodes; ++i) {
      expected[i / nodes][i % nodes] += weight * term[i / nodes][i % nodes];
    }
    if (factor == 3) sum.move_into(matrix);
    if (factor % teams.count() != teams.index()) continue;
    if (is_general) {
      stage_rows(sum, ownership, left);
      sum.add();
    }
    stage_rows(sum, ownership, right, precision);
    sum.add(weight);
  }
  sum.move_into(matrix);
  if (!is_general) linalg::mirror_lower_triangle(matrix);
  return largest_difference(gathered(matrix), expected) /
         largest_difference(zeros(nodes, nodes), expected);
}

}  // namespace

TEST(Products, SumsAgreeWithPlainOnesOnAnyTeamsAndPartition) {
  using enum linalg::Precision;
  using enum linalg::Product;
  for (int count = 1; count <= world().size(); ++count) {
    parallel::Teams teams(world(), count);
    for (const auto& [nodes, factors] : {std::pair{2, 1}, {7, 6}, {45, 41}}) {
      EXPECT_LT(error_of_sum(teams, nodes, factors, kSymmetric, kDouble), 1e-14) << count;
      EXPECT_LT(error_of_sum(teams, nodes, factors, kGeneral, kDouble), 1e-14) << count;
      EXPECT_LT(error_of_sum(teams, nodes, factors, kSymmetric, kMixed), 1e-6) << count;
      EXPECT_LT(error_of_sum(teams, nodes, factors, kSymmetric, kInteger), 2e-4) << count;
    }
  }
}

TEST(Products, TheLogarithmUndoesTheExponential) {
  for (const linalg::GridShape shape : grid_shapes()) {
    const linalg::Grid grid(world(), shape);
    for (const int size : {2, 7, 37}) {
      Dense exponent = gaussian_entries(size, size, 0.4 / std::sqrt(size));
      for (int i = 0; i < size; ++i) exponent[i][i] -= 0.5 + 3.0 * i / size;
      const auto logarithm = linalg::logarithm(distributed(grid, plain_exponential(exponent)));
      ASSERT_TRUE(logarithm);
      EXPECT_LT(largest_difference(gathered(*logarithm), exponent), 1e-5) << size;
    }
    EXPECT_FALSE(linalg::logarithm(distributed(grid, {{0.8, 0.1}, {0, -0.02}})));
  }
}

TEST(Products, SparseOnesAgreeWithPlainOnes) {
  constexpr int kSize = 23;
  const Dense dense = product(gaussian_entries(kSize, 5), flipped(gaussian_entries(kSize, 5)));
  Dense plain = zeros(kSize, kSize);
  linalg::Sparse sparse{{0}, {}, {}};
  for (int i = 0; i < kSize; ++i) {
    for (int j = 0; j < kSize; ++j) {
      if (i * j % 5 != 1) continue;
      sparse.columns.push_back(j);
      sparse.values.push_back(plain[i][j] = (i + j) % 4);
    }
    sparse.starts.push_back(sparse.values.size());
  }
  const Dense expected = product(dense, plain);
  for (const linalg::GridShape shape : grid_shapes()) {
    const linalg::Grid grid(world(), shape);
    const linalg::Matrix matrix = distributed(grid, dense);
    linalg::Matrix result(grid, kSize, matrix.block());
    linalg::multiply(matrix, sparse, result);
    EXPECT_LT(largest_difference(gathered(result), expected), 1e-11);
    const std::vector<double> sampled = linalg::sampled_product(matrix, sparse);
    linalg::fold_upper_triangle(result);
    const Dense folded = gathered(result);
    for (int i = 0; i < kSize; ++i) {
      for (std::size_t at = sparse.starts[i]; at < sparse.starts[i + 1]; ++at) {
        EXPECT_NEAR(sampled[at], expected[i][sparse.columns[at]], 1e-11);
      }
      for (int j = 0; j < i; ++j) EXPECT_NEAR(folded[i][j], expected[i][j] + expected[j][i], 1e-11);
    }
  }
}

TEST(Products, ASparseMatrixThatComesInStripsAgreesWithAPlainOne) {
  constexpr int kSize = 300;  // with enough entries for two strips
  const Dense dense = product(gaussian_entries(kSize, 5), flipped(gaussian_entries(kSize, 5)));
  Dense plain = zeros(kSize, kSize);
  const parallel::Ownership ownership = parallel::consecutive_ownership(world(), kSize);
  std::vector<linalg::Entry> mine;
  for (int i = 0; i < kSize; ++i) {
    for (int j = 0; j < kSize; ++j) {
      if (i * j % 11 == 1) continue;
      plain[i][j] = (i + j) % 4;
      if (ownership.owner[i] == world().rank()) mine.push_back({i, j, plain[i][j]});
    }
  }
  const Dense expected = product(dense, plain);
  const linalg::Grid grid(world());
  const linalg::Matrix matrix = distributed(grid, dense);
  linalg::Matrix result(grid, kSize, matrix.block());
  linalg::add(result, mine);
  EXPECT_EQ(largest_difference(gathered(result), plain), 0);
  linalg::multiply(matrix, mine, result);
  EXPECT_LT(largest_difference(gathered(result), expected), 1e-9);
  const std::vector<double> products = linalg::sampled_product(mine, matrix);
  const std::vector<double> entries = linalg::sampled(matrix, mine);
  for (std::size_t at = 0; at < mine.size(); ++at) {
    EXPECT_NEAR(products[at], expected[mine[at].column][mine[at].row], 1e-9);
    EXPECT_EQ(entries[at], dense[mine[at].row][mine[at].column]);
  }
  std::erase_if(mine,
                [](const linalg::Entry& entry) { return (entry.row + entry.column) % 7 > 0; });
  std::vector<double> blocks;
  for (const linalg::Entry& second : mine) {
    for (auto first = std::ranges::lower_bound(mine, second.row, {}, &linalg::Entry::row);
         first != mine.end() && first->row == second.row; ++first) {
      blocks.push_back(dense[first->column][second.column]);
    }
  }
  EXPECT_TRUE(linalg::blocks_at(matrix, mine, ownership.owner) == blocks);
}

TEST(Products, MixedPrecisionIsAsGoodAsAFloatAtAnyScale) {
  constexpr int kSize = 41;
  constexpr int kWidth = 50;
  const linalg::Grid grid(world());
  const parallel::Ownership ownership = parallel::consecutive_ownership(world(), kSize);
  for (const double scale : {1e-28, 1.0, 1e28}) {
    const Dense rows = gaussian_entries(kSize, kWidth, scale);
    linalg::Matrix matrix(grid, kSize);
    linalg::RankUpdate update(matrix, ownership);
    double* next = update.stage(kWidth).data();
    for (const int node : ownership.owned) next = std::ranges::copy(rows[node], next).out;
    update.add_to(matrix, 1, linalg::Precision::kMixed);
    linalg::mirror_lower_triangle(matrix);
    const double error = largest_difference(gathered(matrix), product(rows, flipped(rows)));
    EXPECT_LT(error / scale / scale, 1e-6 * kWidth);
    EXPECT_GT(error / scale / scale, 1e-10);
  }
}

}  // namespace noise2net::test
