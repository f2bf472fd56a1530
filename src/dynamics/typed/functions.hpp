#pragma once

#include <cstddef>

namespace noise2net::dynamics::typed {

/// The functions that have a kernel. The parser builds all others from these.
enum class Function {
  kInverse,
  kSqrt,
  kAbs,
  kFloor,
  kExp,
  kExpm1,
  kLog,
  kTanh,
  kSin,
  kCos,
  kSinAndCos,  ///< one argument and two results
  kAtan2,
  kDivide,
  kLess,  ///< 1 if the first argument is below the second, and otherwise 0
  kMin,
  kMax,
};

/// Applies the function to `count` rows of `kLaneMultiple` aligned values, which begin `stride`
/// values apart, with the same bits on any processor. `second` is the second argument or result.
void apply(Function function, const double* argument, double* second, double* result,
           std::ptrdiff_t stride, std::ptrdiff_t count);

/// Does the same for one value.
double value_of(Function function, double argument, double second = 0);

}  // namespace noise2net::dynamics::typed
