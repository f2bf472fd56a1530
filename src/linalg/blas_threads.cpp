#include <dlfcn.h>

#include <algorithm>
#include <array>
#include <cstdlib>

#include "noise2net/linalg/grid.hpp"

namespace noise2net::linalg {
namespace {

struct ThreadedBlas {
  const char* getter;
  const char* setter;
  const char* variable;
};

constexpr std::array kThreadedBlases{
    ThreadedBlas{"openblas_get_num_threads", "openblas_set_num_threads", "OPENBLAS_NUM_THREADS"},
    ThreadedBlas{"MKL_Get_Max_Threads", "MKL_Set_Num_Threads", "MKL_NUM_THREADS"},
};

/// An empty value, or 0, asks for nothing; the library itself would then take every core.
int threads_asked_of(const ThreadedBlas& blas) {
  for (const char* variable : {blas.variable, "OMP_NUM_THREADS"}) {
    const char* const value = std::getenv(variable);
    if (value != nullptr && std::atoi(value) > 0) return std::atoi(value);
  }
  return 1;
}

}  // namespace

void use_one_blas_thread() {
  // Looked up at run time, because the BLAS behind libblas.so can be swapped after the build.
  for (const ThreadedBlas& blas : kThreadedBlases) {
    const auto get = reinterpret_cast<int (*)()>(dlsym(RTLD_DEFAULT, blas.getter));
    const auto set = reinterpret_cast<void (*)(int)>(dlsym(RTLD_DEFAULT, blas.setter));
    if (get != nullptr && set != nullptr) set(std::min(get(), threads_asked_of(blas)));
  }
}

}  // namespace noise2net::linalg
