#include <dlfcn.h>

#include <cstdlib>

#include "support/support.hpp"

namespace noise2net::test {

TEST(BlasThreadsSerial, OnlyTheLinkedLibrarysVariablesLiftTheLimit) {
  const auto get = reinterpret_cast<int (*)()>(dlsym(RTLD_DEFAULT, "openblas_get_num_threads"));
  const auto set = reinterpret_cast<void (*)(int)>(dlsym(RTLD_DEFAULT, "openblas_set_num_threads"));
  if (set != nullptr) set(3);
  if (get == nullptr || get() != 3) GTEST_SKIP() << "the BLAS is not a threaded OpenBLAS";
  for (const char* variable : {"OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"}) unsetenv(variable);
  for (const auto& [variable, value, threads] : {std::tuple{"OPENBLAS_NUM_THREADS", "3", 3},
                                                 {"OMP_NUM_THREADS", "3", 3},
                                                 {"OPENBLAS_NUM_THREADS", "", 1},
                                                 {"OMP_NUM_THREADS", "0", 1},
                                                 {"MKL_NUM_THREADS", "3", 1}}) {
    set(3);
    setenv(variable, value, 1);
    linalg::use_one_blas_thread();
    unsetenv(variable);
    EXPECT_EQ(get(), threads) << variable << '=' << value;
  }
}

}  // namespace noise2net::test
