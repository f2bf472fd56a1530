#pragma once

#include <hwy/aligned_allocator.h>

#include <algorithm>
#include <new>

namespace noise2net::dynamics {

/// An array that any SIMD target can load from; never null, even for a rank without nodes.
template <class T>
hwy::AlignedFreeUniquePtr<T[]> aligned_zeros(std::size_t count) {
  auto array = hwy::AllocateAligned<T>(std::max<std::size_t>(count, 1));
  if (!array) throw std::bad_alloc();
  std::fill_n(array.get(), count, T{});
  return array;
}

}  // namespace noise2net::dynamics
