#include "noise2net/parallel/memory.hpp"

#include <sys/resource.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <fstream>
#include <string>

#include "noise2net/parallel/collectives.hpp"
#include "parallel/process/limits.hpp"

namespace noise2net::parallel {
namespace {

double free_on_host() {
  std::ifstream meminfo("/proc/meminfo");
  std::string word;
  double kibibytes = 0;
  while (meminfo >> word) {
    if (word == "MemAvailable:" && meminfo >> kibibytes) return 1024 * kibibytes;
  }
  return HUGE_VAL;
}

/// Returns the least limit that `file` states for the control group or any of its ancestors.
double limit_along(const std::string& mount, std::filesystem::path group, const char* file) {
  double limit = HUGE_VAL;
  for (;; group = group.parent_path()) {
    std::ifstream stream(mount + (group / file).string());
    if (double bytes = 0; stream >> bytes) limit = std::min(limit, bytes);
    if (!group.has_relative_path()) return limit;
  }
}

double control_group_limit() {
  double limit = HUGE_VAL;
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const std::string group = line.substr(line.rfind(':') + 1);
    if (line.starts_with("0::")) {
      limit = std::min(limit, limit_along("/sys/fs/cgroup", group, "memory.max"));
    } else if (line.find(":memory:") != std::string::npos) {
      limit = std::min(limit, limit_along("/sys/fs/cgroup/memory", group, "memory.limit_in_bytes"));
    }
  }
  return limit;
}

}  // namespace

double memory_per_rank(const Communicator& comm) {
  const double shared = std::min(free_on_host(), control_group_limit());
  const double mine = std::min(shared / comm.split_by_host().size(), memory_left_under_caps());
  return reduced(comm, mine, Reduction::kMin);
}

double peak_memory(const Communicator& comm) {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return reduced(comm, 1024 * static_cast<double>(usage.ru_maxrss), Reduction::kMax);
}

}  // namespace noise2net::parallel
