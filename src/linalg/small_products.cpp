#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "linalg/small_products.cpp"
#include <hwy/foreach_target.h>  // must come first: it includes this file once for each target

#include <hwy/highway.h>

#include <array>

#include "linalg/small_products.hpp"

HWY_BEFORE_NAMESPACE();
namespace noise2net::linalg::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

HWY_FLATTEN void add_triangle(std::span<const float* const> rows,
                              std::span<const float* const> later, std::size_t width,
                              float* scratch, double* triangle) {
  constexpr std::size_t kLefts = 3;  // with `kRights`, as many sums as 16 registers allow
  constexpr std::size_t kRights = kSpareRows + 1;
  constexpr std::size_t kFloatsInLine = 16;
  const hn::ScalableTag<float> d;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const float* const own = rows[0];
    const float* const other = rows[i];
    for (std::size_t t = 0; t < width; t += hn::Lanes(d)) {
      const auto value = hn::LoadU(d, own + t);
      hn::Store(i == 0 ? value : value - hn::LoadU(d, other + t), d, scratch + i * width + t);
    }
  }
  for (std::size_t i = 0; i < rows.size(); i += kLefts) {
    for (std::size_t j = 0; j < std::min(i + kLefts, rows.size()); j += kRights) {
      if (!later.empty()) {
        for (std::size_t t = 0; t < width; t += kFloatsInLine) {
          __builtin_prefetch(later.front() + t, 0, 2);
        }
        later = later.subspan(1);
      }
      std::array<hn::Vec<decltype(d)>, kLefts * kRights> sums{};
      for (std::size_t t = 0; t < width; t += hn::Lanes(d)) {
#pragma GCC unroll 12
        for (std::size_t at = 0; at < sums.size(); ++at) {
          sums[at] = hn::MulAdd(hn::Load(d, scratch + (i + at % kLefts) * width + t),
                                hn::Load(d, scratch + (j + at / kLefts) * width + t), sums[at]);
        }
      }
#pragma GCC unroll 12
      for (std::size_t at = 0; at < sums.size(); ++at) {
        const std::size_t row = i + at % kLefts;
        const std::size_t column = j + at / kLefts;
        if (row >= rows.size() || column > row) continue;
        triangle[row * (row + 1) / 2 + column] += hn::GetLane(hn::SumOfLanes(d, sums[at]));
      }
    }
  }
}

}  // namespace noise2net::linalg::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace noise2net::linalg {

HWY_EXPORT(add_triangle);

void add_products_of_differences(std::span<const float* const> rows,
                                 std::span<const float* const> later, std::size_t width,
                                 float* scratch, double* triangle) {
  HWY_DYNAMIC_DISPATCH(add_triangle)(rows, later, width, scratch, triangle);
}

}  // namespace noise2net::linalg
#endif
