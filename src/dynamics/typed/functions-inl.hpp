// Highway compiles this header once for each SIMD target, so the guard flips with the target.
#if defined(NOISE2NET_DYNAMICS_TYPED_FUNCTIONS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef NOISE2NET_DYNAMICS_TYPED_FUNCTIONS_INL
#undef NOISE2NET_DYNAMICS_TYPED_FUNCTIONS_INL
#else
#define NOISE2NET_DYNAMICS_TYPED_FUNCTIONS_INL
#endif

#include <bit>
#include <limits>

#include "dynamics/typed/functions.hpp"
#include "noise2net/dynamics/euler-inl.hpp"

/// The elementary functions, to a few units in the last place. They use only operations that IEEE
/// 754 defines exactly, as a maths library's results differ between processors and versions.
HWY_BEFORE_NAMESPACE();
namespace noise2net::dynamics::HWY_NAMESPACE {

using typed::Function;

constexpr double kRounder = 0x1.8p52;  // adding it rounds to a whole number, held in the low bits
constexpr double kRestOfLn2 = 2.3190468138462996e-17;

// Highway's own minimum and maximum treat NaN differently on different processors.
HWY_INLINE Doubles lesser(Doubles a, Doubles b) {
  return hn::IfThenElse(b < a, b, a);
}

HWY_INLINE Doubles greater(Doubles a, Doubles b) {
  return hn::IfThenElse(a < b, b, a);
}

HWY_INLINE Doubles rounded_product(Doubles a, double b) {
  return fused(a, all(b), all(kRounder)) - all(kRounder);
}

/// Requires a whole exponent from -1022 to 1023.
HWY_INLINE Doubles power_of_two(Doubles exponent) {
  const auto bits = hn::BitCast(hn::ScalableTag<std::uint64_t>(), exponent + all(kRounder + 1023));
  return hn::BitCast(hn::ScalableTag<double>(), hn::ShiftLeft<52>(bits));
}

/// Returns {k, m} with exp(x) = 2^k (1 + m), where m comes from the Taylor series.
HWY_INLINE std::array<Doubles, 2> split_exponential(Doubles x) {
  constexpr auto kInverseFactorials = [] {
    std::array<double, 14> inverses{1};
    for (std::size_t n = 1; n < inverses.size(); ++n) inverses[n] = inverses[n - 1] / n;
    return inverses;
  }();
  const Doubles k = rounded_product(x, std::numbers::log2e);
  const Doubles rest = fused(k, all(-kRestOfLn2), fused(k, all(-std::numbers::ln2), x));
  Doubles series = all(kInverseFactorials.back());
  for (int n = 12; n > 0; --n) series = fused(series, rest, all(kInverseFactorials[n]));
  return {k, series * rest};
}

HWY_INLINE Doubles exponential(Doubles x) {
  const auto [k, m] = split_exponential(lesser(greater(x, all(-750)), all(750)));
  // Two factors reach both infinity and zero.
  const Doubles half = rounded_product(k, 0.5);
  return (m + all(1)) * power_of_two(half) * power_of_two(k - half);
}

HWY_INLINE Doubles exponential_less_one(Doubles x) {
  const auto [k, m] = split_exponential(lesser(greater(x, all(-50)), all(709)));
  return fused(power_of_two(k), m, power_of_two(k) - all(1));
}

HWY_INLINE Doubles hyperbolic_tangent(Doubles x) {
  const Doubles growth = exponential_less_one(x + x);
  return growth / (growth + all(2));
}

/// Returns the sum of square^n / (2n + 1), which is atanh(x) / x for x^2, and atan(x) / x for -x^2.
/// It requires |square| < 0.04.
HWY_INLINE Doubles odd_series(Doubles square) {
  Doubles series = all(1.0 / 23);
  for (int n = 21; n > 0; n -= 2) series = fused(series, square, all(1.0 / n));
  return series;
}

/// Writes x as 2^k m with m near 1, where log(m) = 2 atanh((m - 1) / (m + 1)).
HWY_INLINE Doubles logarithm(Doubles x) {
  using Limits = std::numeric_limits<double>;
  constexpr auto kRootHalf = std::bit_cast<std::uint64_t>(std::numbers::sqrt2 / 2);
  constexpr auto kOne = std::bit_cast<std::uint64_t>(1.0);
  const hn::ScalableTag<double> d;
  const hn::ScalableTag<std::uint64_t> words;
  const auto subnormal = x < all(Limits::min());
  const auto bits = hn::BitCast(words, hn::IfThenElse(subnormal, x * all(0x1p54), x));
  const auto exponent = hn::ShiftRight<52>(bits + hn::Set(words, kOne - kRootHalf));
  const Doubles m = hn::BitCast(d, bits - hn::ShiftLeft<52>(exponent) + hn::Set(words, kOne));
  const Doubles k = hn::Or(hn::BitCast(d, exponent), all(0x1p52)) - all(0x1p52 + 1023) -
                    hn::IfThenElseZero(subnormal, all(54));
  const Doubles s = (m - all(1)) / (m + all(1));
  const Doubles usual = fused(k, all(std::numbers::ln2), (s + s) * odd_series(s * s));
  const Doubles not_positive =
      hn::IfThenElse(x == all(0), all(-Limits::infinity()), all(Limits::quiet_NaN()));
  return hn::IfThenElse(all(0) < x, hn::IfThenElse(x < all(Limits::infinity()), usual, x),
                        not_positive);
}

/// Returns the angle of the point (x, y). It is mirrored into the first octant, and halved twice.
HWY_INLINE Doubles arc_tangent(Doubles y, Doubles x) {
  const auto steep = hn::Abs(x) < hn::Abs(y);
  const Doubles longer = hn::Abs(hn::IfThenElse(steep, y, x));
  Doubles slope =
      hn::Abs(hn::IfThenElse(steep, x, y)) / hn::IfThenElse(longer == all(0), all(1), longer);
  for (int i = 0; i < 2; ++i) slope = slope / (all(1) + hn::Sqrt(fused(slope, slope, all(1))));
  Doubles angle = all(4) * slope * odd_series(hn::Neg(slope * slope));
  angle = hn::IfThenElse(steep, all(std::numbers::pi / 2) - angle, angle);
  angle = hn::IfThenElse(x < all(0), all(std::numbers::pi) - angle, angle);
  return hn::IfThenElse(y < all(0), hn::Neg(angle), angle);
}

/// Returns the function of `a` and of the vector at `second`, or else stores a second result there.
template <Function kFunction>
HWY_INLINE Doubles call(Doubles a, double* second) {
  using enum Function;
  const hn::ScalableTag<double> d;
  if constexpr (kFunction == kInverse) return all(1) / a;
  if constexpr (kFunction == kSqrt) return hn::Sqrt(a);
  if constexpr (kFunction == kAbs) return hn::Abs(a);
  if constexpr (kFunction == kFloor) return hn::Floor(a);
  if constexpr (kFunction == kExp) return exponential(a);
  if constexpr (kFunction == kExpm1) return exponential_less_one(a);
  if constexpr (kFunction == kLog) return logarithm(a);
  if constexpr (kFunction == kTanh) return hyperbolic_tangent(a);
  if constexpr (kFunction == kSin) return sine_and_cosine(a)[0];
  if constexpr (kFunction == kCos) return sine_and_cosine(a)[1];
  if constexpr (kFunction == kAtan2) return arc_tangent(a, hn::Load(d, second));
  if constexpr (kFunction == kDivide) return a / hn::Load(d, second);
  if constexpr (kFunction == kLess) return hn::IfThenElseZero(a < hn::Load(d, second), all(1));
  if constexpr (kFunction == kMin) return lesser(a, hn::Load(d, second));
  if constexpr (kFunction == kMax) return greater(a, hn::Load(d, second));
  const auto [sine, cosine] = sine_and_cosine(a);
  hn::Store(cosine, d, second);
  return sine;
}

template <Function kFunction>
HWY_FLATTEN void call_on_rows(const double* argument, double* second, double* result,
                              std::ptrdiff_t stride, std::ptrdiff_t count) {
  const hn::ScalableTag<double> d;
  for (std::ptrdiff_t row = 0; row < count * stride; row += stride) {
#pragma GCC unroll 2
    for (std::size_t lane = 0; lane < kLaneMultiple; lane += kVectorLanes) {
      const Doubles value = hn::Load(d, argument + row + lane);
      hn::Store(call<kFunction>(value, second + row + lane), d, result + row + lane);
    }
  }
}

inline void apply_to_rows(Function function, const double* argument, double* second, double* result,
                          std::ptrdiff_t stride, std::ptrdiff_t count) {
  static constexpr auto kKernels = []<int... kIndex>(std::integer_sequence<int, kIndex...>) {
    return std::array{&call_on_rows<static_cast<Function>(kIndex)>...};
  }
  (std::make_integer_sequence<int, static_cast<int>(Function::kMax) + 1>());
  kKernels[static_cast<int>(function)](argument, second, result, stride, count);
}

}  // namespace noise2net::dynamics::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
