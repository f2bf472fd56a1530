#include "linalg/blas_memory.hpp"

#include <dlfcn.h>
#include <sched.h>
#include <sys/mman.h>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <filesystem>
#include <optional>

#include "linalg/fortran.hpp"
#include "noise2net/parallel/collectives.hpp"
#include "noise2net/text/fields.hpp"
#include "parallel/process/limits.hpp"

namespace noise2net::linalg {
namespace {

constexpr std::size_t kBufferBytes = 129 << 20;  // on x86-64, where it is largest; with a margin

constinit std::optional<cpu_set_t> all_cores;

/// A trial also notices a host that does not overcommit its memory.
bool can_map_buffer() {
  void* const trial =
      mmap(nullptr, kBufferBytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  return trial != MAP_FAILED && munmap(trial, kBufferBytes) == 0;
}

/// Unlike a small product, even the smallest system of equations takes the buffer.
void use_buffer() {
  double matrix = 1;
  double side = 1;
  int info = 0;
  dposv_("L", &kFirst, &kFirst, &matrix, &kFirst, &side, &kFirst, &info, 1);
}

}  // namespace

void reserve_blas_buffer(const parallel::Communicator& comm) {
  static std::atomic<bool> is_done = dlsym(RTLD_DEFAULT, "openblas_get_config") == nullptr;
  parallel::agree(comm, [] {
    if (is_done) return;
    if (!can_map_buffer()) {
      throw too_large(
          "too little memory is left for the {} that OpenBLAS maps for its work{}; allow more",
          text::in_bytes(kBufferBytes), parallel::mention_of_memory_cap());
    }
    use_buffer();
    is_done = true;
  });
}

// A variable would be simpler, but the C library forgets one that is set this early.
void hide_cores_from_blas() {
  constexpr double kBytesForProgram = 500e6;  // with the libraries and the first buffer
  constexpr double kShareForThreads = 0.25;   // the data and other programs need the rest
  const double spare = std::max(0.0, parallel::memory_cap() - kBytesForProgram);
  double threads =
      1 + std::floor(kShareForThreads *
                     std::min(spare / kBufferBytes, std::max(0.0, parallel::thread_cap() - 1)));
  cpu_set_t cores;
  if (sched_getaffinity(0, sizeof cores, &cores) != 0 || CPU_COUNT(&cores) <= threads) return;
  all_cores = cores;
  for (int core = 0; core < CPU_SETSIZE; ++core) {
    if (CPU_ISSET(core, &cores) && --threads < 0) CPU_CLR(core, &cores);
  }
  sched_setaffinity(0, sizeof cores, &cores);
}

void restore_cores() {
  if (!all_cores) return;
  sched_setaffinity(0, sizeof *all_cores, &*all_cores);
  std::error_code ignored;
  for (const auto& thread : std::filesystem::directory_iterator("/proc/self/task", ignored)) {
    sched_setaffinity(std::stoi(thread.path().filename()), sizeof *all_cores, &*all_cores);
  }
}

}  // namespace noise2net::linalg
