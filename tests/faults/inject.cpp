// Preloaded into the program, this makes one rank fail on cue:
//
//     FAULT="RANK allocation BYTES"   allocations of that many bytes or more fail
//     FAULT="RANK full COUNT"         the disk is full from that write on
//     FAULT="RANK kill COUNT"         the rank is killed at that write
//
// Only writes to a file that is to become a result count.
#include <dlfcn.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <new>

namespace {

/// The fault's number if it is of this kind and for this rank, and otherwise 0.
std::size_t cue_for(const char* kind) {
  const char* const fault = std::getenv("FAULT");
  const char* const rank = std::getenv("OMPI_COMM_WORLD_RANK");
  if (fault == nullptr || rank == nullptr || std::atoi(fault) != std::atoi(rank)) return 0;
  const char* const word = std::strstr(fault, kind);
  return word == nullptr ? 0 : std::strtoull(word + std::strlen(kind), nullptr, 10);
}

bool is_partial_result(int descriptor) {
  std::array<char, 64> link{};
  std::array<char, 4096> path{};
  std::snprintf(link.data(), link.size(), "/proc/self/fd/%d", descriptor);
  return readlink(link.data(), path.data(), path.size() - 1) > 0 &&
         std::strstr(path.data(), ".partial-") != nullptr;
}

}  // namespace

#ifndef __SANITIZE_ADDRESS__  // whose own allocators must stay in pairs
void* operator new(std::size_t bytes) {
  static const std::size_t limit = cue_for("allocation");
  void* const memory = limit > 0 && bytes >= limit ? nullptr : std::malloc(bytes > 0 ? bytes : 1);
  if (memory == nullptr) throw std::bad_alloc();
  return memory;
}

void operator delete(void* memory) noexcept {
  std::free(memory);
}

void operator delete(void* memory, std::size_t /*bytes*/) noexcept {
  std::free(memory);
}
#endif

// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name)
extern "C" ssize_t pwrite(int descriptor, const void* data, size_t bytes, off_t offset) {
  static const auto real = reinterpret_cast<decltype(&pwrite)>(dlsym(RTLD_NEXT, "pwrite"));
  static std::size_t writes = 0;
  if (is_partial_result(descriptor)) {
    if (++writes == cue_for("kill")) std::raise(SIGKILL);
    // The header at the start is overwritten in place, which takes no more room.
    if (cue_for("full") > 0 && writes >= cue_for("full") && offset > 0) {
      errno = ENOSPC;
      return -1;
    }
  }
  return real(descriptor, data, bytes, offset);
}
