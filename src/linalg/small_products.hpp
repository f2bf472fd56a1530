#pragma once

#include <cstddef>
#include <span>

namespace noise2net::linalg {

/// Takes the first of a few `rows` of `width` floats, and its differences from the others, and adds
/// the products among those to a lower `triangle`, which is stored by rows. BLAS would spend more
/// on packing so few rows than on multiplying them. Meanwhile it fetches the `later` rows into the
/// cache. `width` must be a multiple of 16, and `scratch` hold that many floats for each row and
/// for `kSpareRows` more, aligned as Highway aligns.
void add_products_of_differences(std::span<const float* const> rows,
                                 std::span<const float* const> later, std::size_t width,
                                 float* scratch, double* triangle);
inline constexpr std::size_t kSpareRows = 3;

}  // namespace noise2net::linalg
