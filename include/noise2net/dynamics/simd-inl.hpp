// Highway compiles this header once for each SIMD target, so the guard flips with the target.
#if defined(NOISE2NET_DYNAMICS_SIMD_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef NOISE2NET_DYNAMICS_SIMD_INL
#undef NOISE2NET_DYNAMICS_SIMD_INL
#else
#define NOISE2NET_DYNAMICS_SIMD_INL
#endif

#include <hwy/highway.h>

#include <array>
#include <cmath>
#include <cstdint>
#include <numbers>

/// Vector arithmetic that gives the same bits on every target. Highway's own sine and logarithm do
/// not, as they round twice where the processor has no fused multiply-add.
HWY_BEFORE_NAMESPACE();
namespace noise2net::dynamics::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
/// Declare an array of vectors with braces. Without them it calls std::array's constructor, which
/// is not compiled for the target, and GCC on Arm refuses that.
using Doubles = hn::Vec<hn::ScalableTag<double>>;

HWY_INLINE Doubles all(double value) {
  return hn::Set(hn::ScalableTag<double>(), value);
}

/// Returns a b + c, rounded once.
template <class V>
HWY_INLINE V fused(V a, V b, V c) {
#if HWY_NATIVE_FMA
  return hn::MulAdd(a, b, c);
#else
  const hn::DFromV<V> d;
  std::array<std::array<hn::TFromV<V>, hn::MaxLanes(d)>, 3> lanes;
  hn::StoreU(a, d, lanes[0].data());
  hn::StoreU(b, d, lanes[1].data());
  hn::StoreU(c, d, lanes[2].data());
  for (std::size_t i = 0; i < hn::MaxLanes(d); ++i) {
    lanes[0][i] = std::fma(lanes[0][i], lanes[1][i], lanes[2][i]);
  }
  return hn::LoadU(d, lanes[0].data());
#endif
}

/// The Taylor series of the cosine (kPower = 0) or of sin(x) / x (kPower = 1), in x^2.
template <int kPower, int kLastPower, class V>
HWY_INLINE V taylor_series(V square) {
  constexpr double kCoefficient = [] {
    double coefficient = kPower / 2 % 2 == 0 ? 1 : -1;
    for (int factor = 2; factor <= kPower; ++factor) coefficient /= factor;
    return coefficient;
  }();
  const V term = hn::Set(hn::DFromV<V>(), static_cast<hn::TFromV<V>>(kCoefficient));
  if constexpr (kPower + 2 > kLastPower) {
    return term;
  } else {
    return fused(taylor_series<kPower + 2, kLastPower>(square), square, term);
  }
}

/// Returns {sine, cosine}, to within 1e-15 for angles of up to 1e9 radians.
HWY_INLINE std::array<Doubles, 2> sine_and_cosine(Doubles angle) {
  constexpr double kRounder = 0x1.8p52;  // adding it rounds to a whole number, held in the low bits
  constexpr double kRestOfPi = 1.2246467991473532e-16;
  const hn::ScalableTag<double> d;
  const hn::ScalableTag<std::uint64_t> bits;
  const Doubles rounded = fused(angle, all(std::numbers::inv_pi), all(kRounder));
  const Doubles half_turns = rounded - all(kRounder);
  const Doubles rest =
      fused(half_turns, all(-kRestOfPi), fused(half_turns, all(-std::numbers::pi), angle));
  const Doubles sign = hn::BitCast(d, hn::ShiftLeft<63>(hn::BitCast(bits, rounded)));
  const Doubles square = rest * rest;
  return {hn::Xor(rest * taylor_series<1, 21>(square), sign),
          hn::Xor(taylor_series<0, 21>(square), sign)};
}

}  // namespace noise2net::dynamics::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
