#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

/// A *rounded row* has its values as 16-bit multiples of a power of two, its *unit*, and then that
/// unit. The product of two rows is exact, and about twice as fast as in single precision.
namespace noise2net::linalg {

inline constexpr std::size_t kWordsOfUnit = sizeof(double) / sizeof(std::int16_t);

/// Counts the 16-bit words of a rounded row. The values are multiplied in pairs.
inline std::size_t words_of_rounded_row(std::size_t width) {
  return width + width % 2 + kWordsOfUnit;
}

/// Rounds `values` in place, stores them in `row`, and returns the unit. That is as small as lets
/// any product of two rows fit into 32 bits.
double round_row(std::span<double> values, std::span<std::int16_t> row);

/// The task of adding `weight` times the products of two sets of rounded rows to a matrix.
struct RoundedProduct {
  std::span<const std::int16_t> left;   ///< gives the rows of the sum
  std::span<const std::int16_t> right;  ///< gives its columns
  std::size_t words;                    ///< in a rounded row
  double weight;
  bool is_triangle;  ///< whether to leave the entries above the diagonal alone
  double* sum;       ///< column-major
  std::size_t stride;
};

void add_product(const RoundedProduct& product);

}  // namespace noise2net::linalg
