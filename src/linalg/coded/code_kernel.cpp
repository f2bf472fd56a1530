#include "linalg/coded/code_kernel.hpp"

#include <hwy/targets.h>

#include <array>
#include <cstring>

#ifdef __x86_64__
#include <immintrin.h>
#endif

namespace noise2net::linalg::kernel {
namespace {

/// In a form that compilers can vectorise.
void add_to_patch(const std::int8_t* left, const std::int8_t* right, std::uint32_t* patch) {
  for (std::size_t row = 0; row < kPatchRows; ++row) {
    for (std::size_t run = 0; run < kRuns; ++run) {
      std::array<std::int8_t, kRun * kStep> repeated;  // NOLINT(*-member-init): filled at once
      for (std::size_t at = 0; at < repeated.size(); at += kQuad) {
        std::memcpy(&repeated[at], right + (run * kRun + at / kStep) * kStep + row * kQuad, kQuad);
      }
      for (std::size_t group = 0; group < kPatchColumns / kGroup; ++group) {
        const std::int8_t* const codes = left + group * kGroupBytes + run * kRun * kStep;
        std::array<std::int16_t, kStep> sums{};
        for (std::size_t at = 0; at < repeated.size(); at += kStep) {
          for (std::size_t i = 0; i < kStep; ++i) {
            sums[i] = static_cast<std::int16_t>(sums[i] + codes[at + i] * repeated[at + i]);
          }
        }
        for (std::size_t i = 0; i < kStep; ++i) {
          patch[row * kPatchColumns + group * kGroup + i / kQuad] += sums[i];
        }
      }
    }
  }
}

#ifdef __x86_64__
// NOLINTBEGIN(portability-simd-intrinsics): Highway 1.0 has no product of bytes.
[[gnu::target("avx2")]] void add_to_patch_by_avx2(const std::int8_t* left, const std::int8_t* right,
                                                  std::uint32_t* patch) {
  // GCC keeps sums of this type in their registers, and copies those of type __m256i about.
  using Shorts = std::int16_t __attribute__((vector_size(32)));
  constexpr std::size_t kGroups = kPatchColumns / kGroup;
  auto* const totals = reinterpret_cast<__m256i*>(patch);
  for (std::size_t run = 0; run < kRuns; ++run) {
    std::array<Shorts, kPatchRows * kGroups> sums{};
    for (std::size_t step = 0; step < kRun; ++step, left += kStep, right += kStep) {
      for (std::size_t row = 0; row < kPatchRows; ++row) {
        std::int32_t quad = 0;
        std::memcpy(&quad, right + row * kQuad, kQuad);
        for (std::size_t group = 0; group < kGroups; ++group) {
          const auto* const codes = reinterpret_cast<const __m256i*>(left + group * kGroupBytes);
          sums[row * kGroups + group] += reinterpret_cast<Shorts>(
              _mm256_maddubs_epi16(_mm256_loadu_si256(codes), _mm256_set1_epi32(quad)));
        }
      }
    }
#pragma GCC unroll 16
    for (std::size_t i = 0; i < sums.size(); ++i) {
      const __m256i sum =
          _mm256_madd_epi16(reinterpret_cast<__m256i>(sums[i]), _mm256_set1_epi16(1));
      _mm256_storeu_si256(totals + i, _mm256_add_epi32(_mm256_loadu_si256(totals + i), sum));
    }
  }
}
// NOLINTEND(portability-simd-intrinsics)
#endif

auto fastest_kernel() {
#ifdef __x86_64__
  if ((hwy::SupportedTargets() & HWY_AVX2) != 0) return add_to_patch_by_avx2;
#endif
  return add_to_patch;
}

}  // namespace

// A patch's part of `left` stays in the first-level cache, and `right` streams from the second.
void add_products(std::span<const std::int8_t> left, std::span<const std::int8_t> right,
                  std::uint32_t* patches) {
  const auto add = fastest_kernel();
  for (std::size_t i = 0; i < left.size(); i += kPatchColumns / kGroup * kGroupBytes) {
    for (std::size_t j = 0; j < right.size(); j += kGroupBytes) {
      for (std::size_t row = 0; row < kGroup; row += kPatchRows) {
        add(&left[i], &right[j + row * kQuad], patches);
        patches += kPatchRows * kPatchColumns;
      }
    }
  }
}

}  // namespace noise2net::linalg::kernel
