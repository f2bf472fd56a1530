#include "noise2net/linalg/small_system.hpp"

#include "linalg/fortran.hpp"

namespace noise2net::linalg {

std::optional<std::vector<double>> solve_small_system(std::vector<double> a,
                                                      std::vector<double> b) {
  const int size = static_cast<int>(b.size());
  const int columns = 1;
  int info = 0;
  dposv_("L", &size, &columns, a.data(), &size, b.data(), &size, &info, 1);
  if (info != 0) return std::nullopt;
  return b;
}

}  // namespace noise2net::linalg
