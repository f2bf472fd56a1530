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

/// Adds the products of each row of `left`, with codes from 0 to 30, and each row of `right`, with
/// codes from -15 to 15, to [strip of left][row of right][row of the strip], modulo 2^32.
void add_products(std::span<const std::int8_t> left, std::span<const std::int8_t> right,
                  std::uint32_t* products);

}  // namespace noise2net::linalg::kernel
