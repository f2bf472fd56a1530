#include <hwy/highway.h>

#include <cmath>
#include <numeric>
#include <random>

#include "linalg/products/rounded_rows.hpp"
#include "linalg/small_products.hpp"
#include "parallel/aligned.hpp"
#include "support/support.hpp"

namespace noise2net::test {
namespace {

void on_every_target(const std::function<void()>& test) {
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
    SCOPED_TRACE(hwy::TargetName(target));
    hwy::SetSupportedTargetsForTest(target);
    test();
  }
  hwy::SetSupportedTargetsForTest(0);
}

/// Rows of very different sizes. The first are those that would show an overflow, and one is zero.
Dense rows_to_round(int rows, int width) {
  std::mt19937 random(width);
  std::normal_distribution normal;
  Dense dense = zeros(rows, width);
  for (int row = 0; row < rows; ++row) {
    for (double& value : dense[row]) value = normal(random) * std::pow(10, row % 7 * 20 - 60);
  }
  dense[0] = dense[1] = std::vector(width, -31'999.9 / std::sqrt(width));
  dense[2] = dense[3] = std::vector(width, 0.0);
  dense[2].back() = 31'999.9;
  return dense;
}

void expect_exact_products(int rows, int width, bool is_triangle) {
  Dense values = rows_to_round(rows, width);
  const std::size_t words = linalg::words_of_rounded_row(width);
  std::vector<std::int16_t> rounded(rows * words, 7);
  for (int row = 0; row < rows; ++row) {
    const std::vector<double> before = values[row];
    const double unit =
        linalg::round_row(values[row], std::span(rounded).subspan(row * words, words));
    EXPECT_LE(largest_difference({before}, {values[row]}), unit / 2);
    EXPECT_LE(
        unit,
        std::sqrt(std::inner_product(before.begin(), before.end(), before.begin(), 0.0)) / 15'999);
  }
  const std::size_t columns = is_triangle ? rows : rows - 3;
  std::vector<double> sum(rows * columns);
  linalg::add_product({rounded, std::span(rounded).first(columns * words), words, -2, is_triangle,
                       sum.data(), sum.size() / columns});
  int wrong = 0;
  for (std::size_t at = 0; at < sum.size(); ++at) {
    const std::vector<double>& row = values[at % rows];
    const double product =
        std::inner_product(row.begin(), row.end(), values[at / rows].begin(), 0.0);
    wrong += sum[at] != (is_triangle && at % rows < at / rows ? 0 : -2 * product) ? 1 : 0;
  }
  EXPECT_EQ(wrong, 0) << rows << " x " << width;
}

}  // namespace

TEST(KernelsSerial, RoundedRowsHaveExactProducts) {
  on_every_target([] {
    for (const auto& [rows, width] : {std::pair{4, 1}, {37, 376}, {71, 3001}}) {
      for (const bool is_triangle : {false, true}) expect_exact_products(rows, width, is_triangle);
    }
  });
}

TEST(KernelsSerial, ARowThatIsNotFiniteSpoilsItsProducts) {
  for (const double bad : {HUGE_VAL, std::nan("")}) {
    std::vector values{1.0, bad, 2.0};
    std::vector<std::int16_t> row(linalg::words_of_rounded_row(values.size()));
    linalg::round_row(values, row);
    double sum = 0;
    linalg::add_product({row, row, row.size(), 1, true, &sum, 1});
    EXPECT_FALSE(std::isfinite(sum));
  }
}

TEST(KernelsSerial, ProductsOfDifferencesAgreeWithPlainOnes) {
  constexpr std::size_t kWidth = 32;
  std::mt19937 random(5);
  std::vector<float> values(14 * kWidth);
  for (float& value : values) value = static_cast<float>(random() % 100);
  const auto feature = [&](std::size_t row, std::size_t t) {
    return values[t] - (row == 0 ? 0 : values[row * kWidth + t]);
  };
  on_every_target([&] {
    std::vector<const float*> rows;
    while (rows.size() * kWidth < values.size()) {
      rows.push_back(&values[rows.size() * kWidth]);
      std::vector<double> expected;
      for (std::size_t i = 0; i < rows.size(); ++i) {
        for (std::size_t j = 0; j <= i; ++j) {
          double& sum = expected.emplace_back(1);
          for (std::size_t t = 0; t < kWidth; ++t) sum += feature(i, t) * feature(j, t);
        }
      }
      std::vector triangle(expected.size(), 1.0);
      const auto scratch =
          parallel::aligned_zeros<float>((rows.size() + linalg::kSpareRows) * kWidth);
      linalg::add_products_of_differences(rows, rows, kWidth, scratch.get(), triangle.data());
      EXPECT_EQ(triangle, expected);
    }
  });
}

}  // namespace noise2net::test
