#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

/// Products of rows of small integers, the *codes*, which are several times faster than those of
/// floats. They are exact, so every processor gives the same result.
namespace noise2net::linalg::kernel {

// A *panel* is [group][step][row of the group][kQuad], with kQuad consecutive codes of a row.
constexpr std::size_t kQuad = 4;
constexpr std::size_t kGroup = 16;
constexpr std::size_t kStep = kGroup * kQuad;
constexpr std::size_t kRun = 32;  ///< so many steps can be summed without overflowing 16 bits
constexpr std::size_t kRuns = 3;
constexpr std::size_t kGroupBytes = kRuns * kRun * kStep;
constexpr std::size_t kStrip = 2 * kGroup;

// A *chunk* of a row is kChunk *words* of 16 bits, each with a code from 0 to 30 for every run.
constexpr std::size_t kChunk = kRun * kQuad;
constexpr int kCodeBits = 5;

/// Makes a panel of one chunk of `rows` rows, which lie `stride` words apart, and subtracts
/// `offset` from each code.
void unpack(const std::uint16_t* words, std::size_t rows, std::size_t stride, int offset,
            std::int8_t* panel);

/// Prepares the `words` of one row, less `offset`, for its products with a few others. `prepared`
/// has room for all their codes.
void prepare_row(std::span<const std::uint16_t> words, int offset,
                 std::span<std::int16_t> prepared);
/// Returns the sum of the codes in the `words`, each less `offset`.
int sum_of_codes(std::span<const std::uint16_t> words, int offset);

struct Kernels {
  /// Adds the products of each row of `left`, with codes from 0 to 30, and each row of `right`,
  /// with codes from -15 to 15, to [strip of left][row of right][row of the strip], modulo 2^32.
  void (*add_products)(std::span<const std::int8_t> left, std::span<const std::int8_t> right,
                       std::uint32_t* products);
  /// Returns the product of a prepared row with the codes in as many `words`, modulo 2^32.
  /// Meanwhile it fetches the `next` words into the cache.
  std::uint32_t (*multiply_row)(std::span<const std::int16_t> prepared, const std::uint16_t* words,
                                const std::uint16_t* next);
};

/// Asks the processor what it can do, which is slow in a virtual machine.
Kernels fastest_kernels();

}  // namespace noise2net::linalg::kernel
