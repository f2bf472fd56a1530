// Preloaded into the program, this makes one rank, or "all", fail on cue:
//
//     FAULT="RANK allocation BYTES"   allocations of that many bytes or more fail
//     FAULT="RANK full COUNT"         the disk is full from that write on
//     FAULT="RANK kill COUNT"         the rank is killed at that write
//     FAULT="RANK fallocate ERRNO"    that call fails so; likewise fsync and rename
//     FAULT="RANK stall COUNT"        that inversion makes a file "stalled", and waits for
//     "release"
//
// Only calls on a file that is to become a result or a checkpoint count.
#include <fcntl.h>

#include <cerrno>
#include <csignal>
#include <new>

#include "faults/preload.hpp"

namespace {

using noise2net::test::hidden_by;

constexpr const char* kPartial = ".partial-";

/// The fault's number if it is of this kind and for this rank, and otherwise 0.
std::size_t cue_for(const char* kind) {
  const char* const fault = std::getenv("FAULT");
  if (fault == nullptr) return 0;
  if (std::strncmp(fault, "all ", 4) != 0 && std::atoi(fault) != noise2net::test::this_rank()) {
    return 0;
  }
  const char* const word = std::strstr(fault, kind);
  return word == nullptr ? 0 : std::strtoull(word + std::strlen(kind), nullptr, 10);
}

bool is_partial_result(int descriptor) {
  return noise2net::test::path_contains(descriptor, kPartial);
}

int fail_with(std::size_t error) {
  errno = static_cast<int>(error);
  return -1;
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

// NOLINTBEGIN(readability-identifier-naming, readability-inconsistent-declaration-parameter-name)
extern "C" {

ssize_t pwrite(int descriptor, const void* data, size_t bytes, off_t offset) {
  static const auto real = hidden_by(pwrite, "pwrite");
  static std::size_t writes = 0;
  if (is_partial_result(descriptor)) {
    if (++writes == cue_for("kill")) std::raise(SIGKILL);
    // The header at the start is overwritten in place, which takes no more room.
    if (cue_for("full") > 0 && writes >= cue_for("full") && offset > 0) return fail_with(ENOSPC);
  }
  return real(descriptor, data, bytes, offset);
}

ssize_t pwrite64(int descriptor, const void* data, size_t bytes, off64_t offset) {
  return pwrite(descriptor, data, bytes, offset);
}

int fallocate(int descriptor, int mode, off_t offset, off_t bytes) {
  const std::size_t error = is_partial_result(descriptor) ? cue_for("fallocate") : 0;
  if (error > 0) return fail_with(error);
  return hidden_by(fallocate, "fallocate")(descriptor, mode, offset, bytes);
}

int fsync(int descriptor) {
  const std::size_t error = is_partial_result(descriptor) ? cue_for("fsync") : 0;
  return error > 0 ? fail_with(error) : hidden_by(fsync, "fsync")(descriptor);
}

int rename(const char* from, const char* to) noexcept {
  const std::size_t error = std::strstr(from, kPartial) != nullptr ? cue_for("rename") : 0;
  return error > 0 ? fail_with(error) : hidden_by(rename, "rename")(from, to);
}

void pdgesvd_(char* job_u, char* job_vt, int* m, int* n, double* a, int* ia, int* ja, int* desc_a,
              double* s, double* u, int* iu, int* ju, int* desc_u, double* vt, int* ivt, int* jvt,
              int* desc_vt, double* work, int* work_size, int* info, size_t u_length,
              size_t vt_length) {
  static std::size_t inversions = 0;
  if (*work_size != -1) {
    noise2net::test::trace("inversion", 0);
    if (++inversions == cue_for("stall")) {
      close(creat("stalled", 0644));
      while (access("release", F_OK) != 0) usleep(10'000);
    }
  }
  hidden_by(pdgesvd_, "pdgesvd_")(job_u, job_vt, m, n, a, ia, ja, desc_a, s, u, iu, ju, desc_u, vt,
                                  ivt, jvt, desc_vt, work, work_size, info, u_length, vt_length);
}
}
// NOLINTEND(readability-identifier-naming, readability-inconsistent-declaration-parameter-name)
