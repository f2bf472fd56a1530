#pragma once

#include <dlfcn.h>
#include <unistd.h>

#include <array>
#include <cstdio>
#include <cstdlib>
#include <cstring>

/// For the library that tests preload into the program. Nothing here may call `new`.
namespace noise2net::test {

inline int this_rank() {
  for (const char* variable : {"OMPI_COMM_WORLD_RANK", "PMI_RANK"}) {
    if (const char* const rank = std::getenv(variable)) return std::atoi(rank);
  }
  return 0;
}

/// The function that `ours` hides.
template <class Function>
Function* hidden_by(Function* /*ours*/, const char* name) {
  return reinterpret_cast<Function*>(dlsym(RTLD_NEXT, name));
}

inline bool path_contains(int descriptor, const char* part) {
  std::array<char, 64> link{};
  std::array<char, 4096> path{};
  std::snprintf(link.data(), link.size(), "/proc/self/fd/%d", descriptor);
  return readlink(link.data(), path.data(), path.size() - 1) > 0 &&
         std::strstr(path.data(), part) != nullptr;
}

/// Appends "RANK EVENT NUMBER" to the file that TRACE names, if it names one.
void trace(const char* event, long number);

}  // namespace noise2net::test
