#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "linalg/products/rounded_rows.cpp"
#include <hwy/foreach_target.h>  // must come first: it includes this file once for each target

#include <hwy/highway.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>
#include <numeric>

#include "linalg/products/rounded_rows.hpp"
#include "parallel/aligned.hpp"

HWY_BEFORE_NAMESPACE();
namespace noise2net::linalg::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

HWY_FLATTEN double round_values(std::span<double> values, std::int16_t* HWY_RESTRICT row) {
  constexpr double kLongestRow = 32'000;  // in units; rounding may lengthen a row a little
  constexpr double kRounder = 0x1.8p52;   // adding it rounds to a whole number
  constexpr std::size_t kStrands = 8;
  std::array<double, kStrands> squares{};
  std::size_t at = 0;
  for (; at + kStrands <= values.size(); at += kStrands) {
    for (std::size_t i = 0; i < kStrands; ++i) squares[i] += values[at + i] * values[at + i];
  }
  for (; at < values.size(); ++at) squares[0] += values[at] * values[at];
  const double length = std::sqrt(std::accumulate(squares.begin(), squares.end(), 0.0));
  if (!std::isnormal(length)) {
    std::fill_n(row, values.size(), 0);
    return length;  // so an infinity or a NaN reaches the sum
  }
  const double unit = std::ldexp(2, std::ilogb(length / kLongestRow));
  const double per_unit = 1 / unit;
  for (at = 0; at < values.size(); ++at) {
    const double multiple = (values[at] * per_unit + kRounder) - kRounder;
    row[at] = static_cast<std::int16_t>(multiple);
    values[at] = multiple * unit;
  }
  return unit;
}

template <class T>
HWY_INLINE T read_as(const std::int16_t* words) {
  T value{};
  std::memcpy(&value, words, sizeof(T));
  return value;
}

// A *patch* is as much of the sum as the registers hold: a *strip* of rows, and a few columns.
constexpr std::size_t kLanes = hn::MaxLanes(hn::ScalableTag<std::int32_t>());
constexpr std::size_t kStrip = 2 * kLanes;
constexpr std::size_t kColumns = HWY_TARGET == HWY_AVX3 ? 12 : 6;
using Patch = std::array<std::int32_t, kColumns * kStrip>;
using Columns = std::array<const std::int16_t*, kColumns>;

#if HWY_TARGET == HWY_SCALAR
template <bool kHasVnni>
void multiply_patch(const std::int16_t* strip, const Columns& columns, std::size_t pairs,
                    Patch& patch) {
  patch.fill(0);
  for (std::size_t at = 0; at < patch.size(); ++at) {
    for (std::size_t t = 0; t < 2 * pairs; ++t) {
      patch[at] += strip[2 * (t / 2 * kStrip + at % kStrip) + t % 2] * columns[at / kStrip][t];
    }
  }
}
#else
/// `strip` is [pair of values][row].
template <bool kHasVnni>
HWY_NOINLINE void multiply_patch(const std::int16_t* strip, const Columns& columns,
                                 std::size_t pairs, Patch& patch) {
  const hn::ScalableTag<std::int32_t> d;
  const hn::ScalableTag<std::int16_t> shorts;
  std::array<hn::Vec<decltype(d)>, 2 * kColumns> sums{};
  auto others = sums;  // Arm needs two sums for each vector
  for (std::size_t pair = 0; pair < pairs; ++pair, strip += 2 * kStrip) {
#pragma GCC unroll 24
    for (std::size_t i = 0; i < sums.size(); ++i) {
      const auto left = hn::Load(shorts, strip + i % 2 * kStrip);
      const auto right =
          hn::BitCast(shorts, hn::Set(d, read_as<std::int32_t>(columns[i / 2] + 2 * pair)));
#if HWY_TARGET == HWY_AVX2 || HWY_TARGET == HWY_AVX3
      // GCC would copy and spill the sums of intrinsics, and Highway 1.0 lacks plain VNNI.
      if constexpr (kHasVnni) {
        asm("vpdpwssd %2, %1, %0" : "+v"(sums[i].raw) : "v"(left.raw), "v"(right.raw));
      } else {
        asm("vpmaddwd %3, %2, %1; vpaddd %1, %0, %0"
            : "+v"(sums[i].raw), "=&v"(others[0].raw)
            : "v"(left.raw), "v"(right.raw));
      }
#else
      sums[i] = hn::ReorderWidenMulAccumulate(d, left, right, sums[i], others[i]);
#endif
    }
  }
#pragma GCC unroll 24
  for (std::size_t i = 0; i < sums.size(); ++i) {
    hn::StoreU(hn::RearrangeToOddPlusEven(sums[i], others[i]), d, &patch[i * kLanes]);
  }
}
#endif

HWY_INLINE void add_scaled(std::size_t count, const std::int32_t* HWY_RESTRICT products,
                           const double* HWY_RESTRICT units, double factor,
                           double* HWY_RESTRICT sum) {
  for (std::size_t i = 0; i < count; ++i) sum[i] += products[i] * units[i] * factor;
}

HWY_FLATTEN void add_by_patches(const RoundedProduct& product) {
  constexpr std::size_t kBytesOfBand = 192 << 10;  // a *band* of strips stays in the second cache
  const auto [left, right, words, weight, is_triangle, sum, stride] = product;
  const std::size_t pairs = (words - kWordsOfUnit) / 2;
  const std::size_t rows = left.size() / words;
  const std::size_t columns = right.size() / words;
  const std::size_t band = hwy::RoundUpTo(std::min(rows, kBytesOfBand / 2 / words + 1), kStrip);
  const auto strips = parallel::aligned_zeros<std::int16_t>(2 * pairs * band);
  const auto units = parallel::aligned_zeros<double>(band);
  auto multiply = multiply_patch<false>;
#if HWY_TARGET == HWY_AVX3
  if (__builtin_cpu_supports("avx512vnni")) multiply = multiply_patch<true>;
#endif

  for (std::size_t top = 0; top < rows; top += band) {
    const std::size_t bottom = std::min(rows, top + band);
    for (std::size_t row = 0; row < bottom - top; ++row) {
      const std::int16_t* const from = &left[(top + row) * words];
      std::int16_t* const to = &strips[2 * (row / kStrip * kStrip * pairs + row % kStrip)];
      for (std::size_t pair = 0; pair < pairs; ++pair) {
        std::memcpy(to + 2 * pair * kStrip, from + 2 * pair, 2 * sizeof(*from));
      }
      units[row] = read_as<double>(from + 2 * pairs);
    }
    for (std::size_t first = 0; first < (is_triangle ? bottom : columns); first += kColumns) {
      const std::size_t width = std::min(kColumns, columns - first);
      Columns of_patch{};
      for (std::size_t j = 0; j < kColumns; ++j) {
        of_patch[j] = &right[(first + std::min(j, width - 1)) * words];
      }
      for (std::size_t begin = top; begin < bottom; begin += kStrip) {
        const std::size_t end = std::min(bottom, begin + kStrip);
        if (is_triangle && end <= first) continue;
        for (std::size_t j = 0; j < width; ++j) {
          for (std::size_t row = begin; row < end + 7; row += 8) {
            __builtin_prefetch(sum + (first + j) * stride + std::min(row, end - 1), 1);
          }
        }
        Patch patch;
        multiply(&strips[2 * (begin - top) * pairs], of_patch, pairs, patch);
        for (std::size_t j = 0; j < width; ++j) {
          const std::size_t from = is_triangle ? std::clamp(first + j, begin, end) : begin;
          const std::int32_t* const products = patch.data() + j * kStrip + from - begin;
          const double factor = weight * read_as<double>(of_patch[j] + 2 * pairs);
          double* const column = sum + (first + j) * stride;
          // A count that the compiler knows lets it unroll the loop.
          if (end - from == kStrip) {
            add_scaled(kStrip, products, units.get() + from - top, factor, column + from);
          } else {
            add_scaled(end - from, products, units.get() + from - top, factor, column + from);
          }
        }
      }
    }
  }
}

}  // namespace noise2net::linalg::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace noise2net::linalg {

HWY_EXPORT(round_values);
HWY_EXPORT(add_by_patches);

double round_row(std::span<double> values, std::span<std::int16_t> row) {
  if (values.size() % 2 != 0) row[values.size()] = 0;
  const double unit = HWY_DYNAMIC_DISPATCH(round_values)(values, row.data());
  std::memcpy(row.last(kWordsOfUnit).data(), &unit, sizeof(unit));
  return unit;
}

void add_product(const RoundedProduct& product) {
  HWY_DYNAMIC_DISPATCH(add_by_patches)(product);
}

}  // namespace noise2net::linalg
#endif
