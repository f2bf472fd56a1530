#include "noise2net/linalg/pseudo_inverse.hpp"

#include <cmath>
#include <random>

#include "noise2net/linalg/small_system.hpp"
#include "support/support.hpp"

namespace noise2net::test {
namespace {

constexpr std::array kSolverNames{"svd", "eigen", "cholesky"};

/// A sum of `rank` outer products of random vectors that have no mean.
Dense random_semidefinite(int size, int rank, int seed = 0) {
  std::mt19937 random(size + rank + seed);
  Dense matrix = zeros(size, size);
  for (int term = 0; term < rank; ++term) {
    std::vector<double> vector(size);
    double mean = 0;
    for (double& entry : vector) mean += (entry = std::normal_distribution()(random)) / size;
    for (int i = 0; i < size; ++i) {
      for (int j = 0; j < size; ++j) matrix[i][j] += (vector[i] - mean) * (vector[j] - mean);
    }
  }
  return matrix;
}

double asymmetry(const Dense& matrix) {
  Dense transposed = matrix;
  for (std::size_t i = 0; i < matrix.size(); ++i) {
    for (std::size_t j = 0; j < matrix.size(); ++j) transposed[j][i] = matrix[i][j];
  }
  return largest_difference(matrix, transposed);
}

}  // namespace

TEST(PseudoInverse, MeetsTheMoorePenroseConditions) {
  for (const linalg::GridShape shape : grid_shapes()) {
    const linalg::Grid grid(world(), shape);
    for (const auto& [size, terms] : {std::pair{2, 5}, {3, 9}, {23, 60}, {23, 7}}) {
      const Dense a = random_semidefinite(size, terms);
      for (const char* solver : kSolverNames) {
        SCOPED_TRACE(fmt::format("{}, size {}, {} grid rows", solver, size, shape.rows));
        const linalg::PseudoInverse result = linalg::pseudo_inverse(distributed(grid, a), solver);
        const Dense p = gathered(result.matrix);
        EXPECT_EQ(result.rank, std::min(size - 1, terms));
        EXPECT_LT(result.residual, 1e-10);
        EXPECT_LT(largest_difference(product(a, product(p, a)), a), 1e-10);
        EXPECT_LT(largest_difference(product(p, product(a, p)), p), 1e-10);
        EXPECT_LT(asymmetry(product(a, p)), 1e-10);
        EXPECT_LT(asymmetry(product(p, a)), 1e-10);
      }
    }
  }
}

TEST(PseudoInverse, OfARingHasItsClosedFormAtAnyScale) {
  constexpr int kSize = 70;
  const linalg::Grid grid(world());
  graph::Graph ring{graph::numbered_names(kSize), {}};
  Dense expected = zeros(kSize, kSize);
  for (int i = 0; i < kSize; ++i) {
    ring.links.push_back({i, (i + 1) % kSize});
    for (int j = 0; j < kSize; ++j) {
      const double apart = std::abs(i - j);
      expected[i][j] = (kSize * kSize - 1) / (12.0 * kSize) - apart * (kSize - apart) / (2 * kSize);
    }
  }
  for (const double scale : {1.0, 1e-26, 1e16}) {
    linalg::Matrix laplacian = distributed(grid, laplacian_of(ring));
    linalg::scale(laplacian, scale);
    linalg::Matrix inverse = linalg::pseudo_inverse(laplacian).matrix;
    linalg::scale(inverse, scale);
    EXPECT_LT(largest_difference(gathered(inverse), expected), 1e-10);
  }
}

TEST(PseudoInverse, CopesWithEigenvaluesThatFadeIntoRounding) {
  const linalg::Grid grid(world());
  Dense matrix = zeros(24, 24);
  for (int term = 0; term < 40; ++term) {
    const Dense more = random_semidefinite(24, 1, term);
    for (int i = 0; i < 24 * 24; ++i) {
      matrix[i / 24][i % 24] += std::pow(0.1, term) * more[i / 24][i % 24];
    }
  }
  const linalg::PseudoInverse result = linalg::pseudo_inverse(distributed(grid, matrix));
  EXPECT_NEAR(result.rank, 12, 1);
  EXPECT_LT(result.residual, 1e-3);
}

TEST(PseudoInverse, CholeskyHandsASingularMatrixOn) {
  const linalg::Grid grid(world());
  const auto solver_for = [&](int terms) {
    return linalg::pseudo_inverse(distributed(grid, random_semidefinite(12, terms)), "cholesky")
        .solver;
  };
  EXPECT_EQ(solver_for(40), "cholesky");
  EXPECT_EQ(solver_for(5), "svd");
}

TEST(PseudoInverse, RefusesNanAndZeroOnAllRanks) {
  const linalg::Grid grid(world());
  Dense matrix = zeros(9, 9);
  const auto invert = [&] { linalg::pseudo_inverse(distributed(grid, matrix)); };
  EXPECT_THAT(error_of(invert), HasSubstr("do not fluctuate"));
  matrix[8][7] = std::nan("");
  EXPECT_THAT(error_of(invert), HasSubstr("NaN"));
}

TEST(SmallSystemSerial, OneWithoutUnknownsHasASolution) {
  EXPECT_EQ(linalg::solve_small_system({}, {}), std::vector<double>{});
}

}  // namespace noise2net::test
