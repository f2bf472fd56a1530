#pragma once

#include <cstddef>
#include <span>

/// Products of row-major arrays on this rank alone. Either factor may have no rows.
namespace noise2net::linalg {

/// Adds A B^T to `sum`, where the rows of A and of B have `width` values.
void add_products_of_rows(std::span<const double> a, std::span<const double> b, std::size_t width,
                          std::span<double> sum);
void add_products_of_rows(std::span<const float> a, std::span<const float> b, std::size_t width,
                          std::span<float> sum);

/// Sets the lower triangle of `products` to that of A A^T.
void products_among_rows(std::span<const double> a, std::size_t width, std::span<double> products);

/// Sets `product` to A B, where B has rows of `width` values.
void combine_rows(std::span<const double> a, std::span<const double> b, std::size_t width,
                  std::span<double> product);

}  // namespace noise2net::linalg
