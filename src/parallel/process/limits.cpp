#include "parallel/process/limits.hpp"

#include <sys/resource.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cmath>
#include <cstring>
#include <fstream>

#include "parallel/process/launcher.hpp"

namespace noise2net::parallel {
namespace {

struct MemoryCap {
  int resource;
  const char* command;
  const char* usage;  ///< the line of /proc/self/status that counts against the cap
};

constexpr std::array kMemoryCaps{MemoryCap{RLIMIT_AS, "ulimit -v", "VmSize:"},
                                 MemoryCap{RLIMIT_DATA, "ulimit -d", "VmData:"}};

double cap_on(int resource) {
  rlimit limit{};
  if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) return HUGE_VAL;
  return static_cast<double>(limit.rlim_cur);
}

double left_under(const MemoryCap& cap) {
  const double bytes = cap_on(cap.resource);
  if (std::isinf(bytes)) return bytes;
  std::ifstream status("/proc/self/status");
  double kibibytes = 0;
  for (std::string word; status >> word;) {
    if (word == cap.usage && status >> kibibytes) break;
  }
  return std::max(0.0, bytes - 1024 * kibibytes);
}

MemoryCap tightest_cap() {
  return std::ranges::min(kMemoryCaps, {}, left_under);
}

}  // namespace

double memory_cap() {
  return std::min(cap_on(RLIMIT_AS), cap_on(RLIMIT_DATA));
}

double memory_left_under_caps() {
  return left_under(tightest_cap());
}

double file_size_cap() {
  return cap_on(RLIMIT_FSIZE);
}

double thread_cap() {
  return cap_on(RLIMIT_NPROC);
}

std::string mention_of_memory_cap() {
  if (std::isinf(memory_cap())) return "";
  const MemoryCap cap = tightest_cap();
  return fmt::format(" ({} is {:.0f})", cap.command, cap_on(cap.resource) / 1024);
}

Error out_of_memory() {
  return ErrorMaker{ExitStatus::kFailure, ErrorKind::kLimit}(
      "out of memory{}; spread the run over more hosts, or use fewer nodes",
      mention_of_memory_cap());
}

void check_room_for_mpi() {
  constexpr double kFiles = 24;
  if (const double files = cap_on(RLIMIT_NOFILE); files < kFiles) {
    throw too_large("starting MPI needs {} open files (ulimit -n is {}); allow more", kFiles,
                    files);
  }
  // Open MPI loads its components and starts threads, and maps a segment of each rank on the host.
  constexpr double kBytes = 48e6;
  constexpr double kBytesPerRank = 4.2e6;
  if (memory_left_under_caps() >= kBytes + kBytesPerRank * tasks_on_host()) return;
  throw too_large("too little memory is left for starting MPI{}; allow more",
                  mention_of_memory_cap());
}

std::string system_reason(int error) {
  const std::string reason = std::strerror(error);
  if (error == EFBIG && !std::isinf(file_size_cap())) {
    return fmt::format("{} (ulimit -f allows {:.0f} bytes)", reason, file_size_cap());
  }
  if (error == EMFILE) {
    return fmt::format("{} (ulimit -n is {:.0f})", reason, cap_on(RLIMIT_NOFILE));
  }
  return error == ENOMEM ? reason + mention_of_memory_cap() : reason;
}

}  // namespace noise2net::parallel
