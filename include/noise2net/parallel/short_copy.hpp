#pragma once

#include <cstddef>
#include <cstring>

namespace noise2net::parallel {

/// Copies a row that may be a single cache line, for which a library call costs more than the copy.
inline void copy_row(const double* from, std::size_t count, double* to) {
  constexpr std::size_t kLine = 8;
  if (count == kLine / 2) {
    std::memcpy(to, from, kLine / 2 * sizeof(double));
    return;
  }
  if (count % kLine != 0 || count > 4 * kLine) {
    std::memcpy(to, from, count * sizeof(double));
    return;
  }
  for (std::size_t at = 0; at < count; at += kLine) {
    std::memcpy(to + at, from + at, kLine * sizeof(double));
  }
}

}  // namespace noise2net::parallel
