#pragma once

#include <sys/mman.h>

#include <cstddef>
#include <memory>
#include <vector>

namespace noise2net::parallel {

/// Asks the kernel to back memory that is not yet touched with huge pages, which avoid most page
/// faults and TLB misses in a large array. A refusal does no harm.
inline void ask_for_huge_pages([[maybe_unused]] void* start, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  constexpr std::size_t kHugePage = 2 << 20;
  if (std::align(kHugePage, kHugePage, start, bytes) != nullptr) {
    madvise(start, bytes / kHugePage * kHugePage, MADV_HUGEPAGE);
  }
#endif
}

template <class T>
void reserve_in_huge_pages(std::vector<T>& values, std::size_t count) {
  if (count <= values.capacity()) return;
  values.reserve(count);
  ask_for_huge_pages(values.data(), count * sizeof(T));
}

}  // namespace noise2net::parallel
