#include "linalg/coded/code_kernel.hpp"

#include <hwy/targets.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <vector>

#include "linalg/local_product.hpp"
#include "parallel/wide_vectors.hpp"

#ifdef __x86_64__
#include <immintrin.h>
#endif

namespace noise2net::linalg::kernel {
namespace {

using Panel = std::span<const std::int8_t>;
constexpr std::size_t kWidth = kGroupBytes / kGroup;
constexpr std::size_t kWordsInLine = 32;  // of the cache

/// Converts a panel to floats, as [row][kWidth].
std::vector<float> floats_of(Panel panel) {
  std::vector<float> rows(panel.size());
  for (std::size_t row = 0; row < rows.size() / kWidth; ++row) {
    const Panel codes = panel.subspan(row / kGroup * kGroupBytes + row % kGroup * kQuad);
    for (std::size_t t = 0; t < kWidth; t += kQuad) {
      std::copy_n(&codes[t * kGroup], kQuad, &rows[row * kWidth + t]);
    }
  }
  return rows;
}

/// The fallback for any processor. The sums stay below 2^24, so floats hold them exactly.
void add_by_blas(Panel left, Panel right, std::uint32_t* products) {
  const std::size_t columns = left.size() / kWidth;
  std::vector<float> sums(right.size() / kWidth * columns);
  add_products_of_rows(floats_of(right), floats_of(left), kWidth, sums);
  for (std::size_t strip = 0; strip < columns; strip += kStrip) {
    for (std::size_t at = strip; at < sums.size(); at += columns, products += kStrip) {
      for (std::size_t i = 0; i < kStrip; ++i) {
        products[i] += static_cast<std::int32_t>(sums[at + i]);
      }
    }
  }
}

std::uint32_t multiply_row_plainly(std::span<const std::int16_t> prepared,
                                   const std::uint16_t* words, const std::uint16_t* /*next*/) {
  std::uint32_t product = 0;
  for (std::size_t first = 0; first < prepared.size(); first += kChunk) {
    const std::size_t run = first / kChunk % kRuns;
    for (std::size_t i = 0; i < kChunk; ++i) {
      product += prepared[first + i] * (words[i] >> (run * kCodeBits));
    }
    if (run + 1 == kRuns) words += kChunk;
  }
  return product;
}

#ifdef __x86_64__
/// `add` multiplies a *patch*: as many rows of each panel as the processor's registers can sum.
/// A strip of `left` stays in the first-level cache, and `right` streams from the second.
void add_by_patches(void (*add)(const std::int8_t*, const std::int8_t*, std::uint32_t*),
                    std::size_t left_rows, std::size_t right_rows, Panel left, Panel right,
                    std::uint32_t* products) {
  for (std::size_t strip = 0; strip < left.size(); strip += kStrip * kWidth) {
    for (std::size_t group = 0; group < right.size(); group += kGroupBytes) {
      for (std::size_t row = 0; row < kGroup; row += right_rows) {
        for (std::size_t column = 0; column < kStrip; column += left_rows) {
          add(&left[strip + column * kWidth], &right[group + row * kQuad],
              products + row * kStrip + column);
        }
      }
      products += kGroup * kStrip;
    }
  }
}

std::int32_t quad_at(const std::int8_t* codes) {
  std::int32_t quad = 0;
  std::memcpy(&quad, codes, kQuad);
  return quad;
}

// NOLINTBEGIN(portability-simd-intrinsics): Highway 1.0 has no product of bytes.
// GCC keeps sums of these types in registers, but copies sums of the intrinsics' types needlessly.
using Shorts256 = std::int16_t __attribute__((vector_size(32)));
using Words256 = std::uint32_t __attribute__((vector_size(32)));
using Ints512 = std::int32_t __attribute__((vector_size(64)));
constexpr std::size_t kVectors = 2;  // vectors of `left` in a patch
constexpr std::size_t kAvx2Rows = 4;
constexpr std::size_t kVnniRows = 8;

[[gnu::target("avx2")]] void add_by_avx2(const std::int8_t* left, const std::int8_t* right,
                                         std::uint32_t* products) {
  for (std::size_t run = 0; run < kRuns; ++run) {
    std::array<Shorts256, kAvx2Rows * kVectors> sums{};
    for (std::size_t step = 0; step < kRun; ++step, left += kStep, right += kStep) {
      for (std::size_t row = 0; row < kAvx2Rows; ++row) {
        const __m256i quads = _mm256_set1_epi32(quad_at(right + row * kQuad));
        for (std::size_t half = 0; half < kVectors; ++half) {
          const __m256i codes = _mm256_loadu_si256(reinterpret_cast<const __m256i*>(left) + half);
          sums[row * kVectors + half] +=
              reinterpret_cast<Shorts256>(_mm256_maddubs_epi16(codes, quads));
        }
      }
    }
#pragma GCC unroll 16
    for (std::size_t i = 0; i < sums.size(); ++i) {
      auto* const total =
          reinterpret_cast<__m256i*>(products + i / kVectors * kStrip) + i % kVectors;
      const __m256i sum =
          _mm256_madd_epi16(reinterpret_cast<__m256i>(sums[i]), _mm256_set1_epi16(1));
      _mm256_storeu_si256(total, _mm256_add_epi32(_mm256_loadu_si256(total), sum));
    }
  }
}

[[gnu::target("avx512f,avx512vnni")]] void add_by_vnni(const std::int8_t* left,
                                                       const std::int8_t* right,
                                                       std::uint32_t* products) {
  std::array<Ints512, kVnniRows * kVectors> sums{};
  for (std::size_t step = 0; step < kRuns * kRun; ++step, left += kStep, right += kStep) {
#pragma GCC unroll 16
    for (std::size_t i = 0; i < sums.size(); ++i) {
      sums[i] = reinterpret_cast<Ints512>(_mm512_dpbusd_epi32(
          reinterpret_cast<__m512i>(sums[i]), _mm512_loadu_si512(left + i % kVectors * kGroupBytes),
          _mm512_set1_epi32(quad_at(right + i / kVectors * kQuad))));
    }
  }
#pragma GCC unroll 16
  for (std::size_t i = 0; i < sums.size(); ++i, products += kGroup) {
    _mm512_storeu_si512(products, _mm512_add_epi32(_mm512_loadu_si512(products),
                                                   reinterpret_cast<__m512i>(sums[i])));
  }
}

[[gnu::target("avx2")]] std::uint32_t multiply_row_by_avx2(std::span<const std::int16_t> prepared,
                                                           const std::uint16_t* words,
                                                           const std::uint16_t* next) {
  constexpr std::size_t kLanes = sizeof(__m256i) / sizeof(*words);
  std::array<Words256, kRuns> sums{};
  for (std::size_t first = 0; first < prepared.size(); first += kRuns * kChunk) {
#pragma GCC unroll 8
    for (std::size_t at = 0; at < kChunk; at += kLanes, words += kLanes, next += kLanes) {
      if (at % kWordsInLine == 0) __builtin_prefetch(next);
      const __m256i codes = _mm256_loadu_si256(reinterpret_cast<const __m256i*>(words));
      for (std::size_t run = 0; run < kRuns; ++run) {
        sums[run] += reinterpret_cast<Words256>(_mm256_madd_epi16(
            _mm256_srli_epi16(codes, static_cast<int>(run * kCodeBits)),
            _mm256_loadu_si256(
                reinterpret_cast<const __m256i*>(&prepared[first + run * kChunk + at]))));
      }
    }
  }
  const Words256 sum = sums[0] + sums[1] + sums[2];
  return sum[0] + sum[1] + sum[2] + sum[3] + sum[4] + sum[5] + sum[6] + sum[7];
}
// NOLINTEND(portability-simd-intrinsics)
#endif

int code_in(int word, std::size_t run) {
  return word >> (run * kCodeBits) & ((1 << kCodeBits) - 1);
}

}  // namespace

NOISE2NET_WIDE_VECTORS void unpack(const std::uint16_t* words, std::size_t rows, std::size_t stride,
                                   int offset, std::int8_t* panel) {
  constexpr std::size_t kRowsAhead = 4;
  for (std::size_t row = 0; row < rows; ++row, words += stride) {
    for (std::size_t at = 0; row + kRowsAhead < rows && at <= kChunk; at += kWordsInLine) {
      __builtin_prefetch(words + kRowsAhead * stride + at);
    }
    std::array<std::int8_t, kRuns * kChunk> codes;
    for (std::size_t i = 0; i < kChunk; ++i) {
      for (std::size_t run = 0; run < kRuns; ++run) {
        codes[run * kChunk + i] = static_cast<std::int8_t>(code_in(words[i], run) - offset);
      }
    }
    std::int8_t* const quads = panel + row / kGroup * kGroupBytes + row % kGroup * kQuad;
    for (std::size_t step = 0; step < kRuns * kRun; ++step) {
      std::memcpy(quads + step * kStep, &codes[step * kQuad], kQuad);
    }
  }
}

// A word that is shifted to a code still holds the later codes, times 32. Their factors allow for
// that, so that the product needs no masks.
NOISE2NET_WIDE_VECTORS void prepare_row(std::span<const std::uint16_t> words, int offset,
                                        std::span<std::int16_t> prepared) {
  for (std::size_t first = 0; first < words.size(); first += kChunk) {
    const std::uint16_t* __restrict const from = &words[first];
    std::int16_t* __restrict const to = &prepared[kRuns * first];
    for (std::size_t i = 0; i < kChunk; ++i) {
      for (std::size_t run = 0; run < kRuns; ++run) {
        const int earlier = run == 0 ? 0 : code_in(from[i], run - 1) - offset;
        to[run * kChunk + i] =
            static_cast<std::int16_t>(code_in(from[i], run) - offset - earlier * (1 << kCodeBits));
      }
    }
  }
}

NOISE2NET_WIDE_VECTORS int sum_of_codes(std::span<const std::uint16_t> words, int offset) {
  int sum = 0;
  for (const std::uint16_t word : words) {
    for (std::size_t run = 0; run < kRuns; ++run) sum += code_in(word, run) - offset;
  }
  return sum;
}

Kernels fastest_kernels() {
#ifdef __x86_64__
  const std::int64_t targets = hwy::SupportedTargets();
  if ((targets & HWY_AVX3) != 0 && __builtin_cpu_supports("avx512vnni")) {
    return {[](Panel left, Panel right, std::uint32_t* products) {
              add_by_patches(add_by_vnni, kStrip, kVnniRows, left, right, products);
            },
            multiply_row_by_avx2};
  }
  if ((targets & HWY_AVX2) != 0) {
    return {[](Panel left, Panel right, std::uint32_t* products) {
              add_by_patches(add_by_avx2, kGroup, kAvx2Rows, left, right, products);
            },
            multiply_row_by_avx2};
  }
#endif
  return {add_by_blas, multiply_row_plainly};
}

}  // namespace noise2net::linalg::kernel
