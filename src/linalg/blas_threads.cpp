#include "linalg/blas_threads.hpp"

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

/// Returns the number of threads that the environment asks for, or else 1. An empty value or 0
/// counts as unset, as the BLAS would take every core.
int threads_asked_of(const ThreadedBlas& blas) {
  for (const char* variable : {blas.variable, "OMP_NUM_THREADS"}) {
    const char* const value = std::getenv(variable);
    if (value != nullptr && std::atoi(value) > 0) return std::atoi(value);
  }
  return 1;
}

/// Calls `visit(blas, threads, set_threads)` for each loaded BLAS. The functions are looked up at
/// run time, because the BLAS behind libblas.so can be swapped after the build.
void for_each_threaded_blas(const auto& visit) {
  for (const ThreadedBlas& blas : kThreadedBlases) {
    const auto get = reinterpret_cast<int (*)()>(dlsym(RTLD_DEFAULT, blas.getter));
    const auto set = reinterpret_cast<void (*)(int)>(dlsym(RTLD_DEFAULT, blas.setter));
    if (get != nullptr && set != nullptr) visit(blas, get(), set);
  }
}

}  // namespace

void use_one_blas_thread() {
  for_each_threaded_blas([](const ThreadedBlas& blas, int threads, auto set_threads) {
    set_threads(std::min(threads, threads_asked_of(blas)));
  });
}

BlasThreadsRestorer::BlasThreadsRestorer() {
  for_each_threaded_blas([&](const ThreadedBlas&, int threads, auto set_threads) {
    setters_and_counts_.emplace_back(set_threads, threads);
  });
}

BlasThreadsRestorer::~BlasThreadsRestorer() {
  for (const auto& [set_threads, threads] : setters_and_counts_) set_threads(threads);
}

}  // namespace noise2net::linalg
