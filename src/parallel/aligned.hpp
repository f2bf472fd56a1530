#pragma once

#include <hwy/aligned_allocator.h>

#include <algorithm>
#include <new>

namespace noise2net::parallel {

/// Returns zeros that are aligned for any SIMD target. The pointer is never null, even for none.
template <class T>
hwy::AlignedFreeUniquePtr<T[]> aligned_zeros(std::size_t count) {
  auto array = hwy::AllocateAligned<T>(std::max<std::size_t>(count, 1));
  if (!array) throw std::bad_alloc();
  std::fill_n(array.get(), count, T{});
  return array;
}

}  // namespace noise2net::parallel
