#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dynamics/models/kuramoto.cpp"
#include <hwy/foreach_target.h>  // must come first: it includes this file once for each target

#include "noise2net/dynamics/euler-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace noise2net::dynamics::HWY_NAMESPACE {

/// sin(b - a) = sin b cos a - cos b sin a, so a node needs one sine and cosine, not one per link.
struct Kuramoto : Node<1, 2> {
  static Signals signals_of(const Variables& phase) { return sine_and_cosine(phase[0]); }

  Variables drift(const EulerStep& /*step*/) const {
    const auto& [sine, cosine] = signals;
    const auto& [sum_of_sines, sum_of_cosines] = input_sums;
    return {fused(coupling, sum_of_sines * cosine - sum_of_cosines * sine, frequency)};
  }
};

void advance_kuramoto(const EulerStep& step) {
  euler_step<Kuramoto>(step);
}

}  // namespace noise2net::dynamics::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace noise2net::dynamics {

HWY_EXPORT(advance_kuramoto);

Model kuramoto() {
  return {.name = "kuramoto",
          .variables = 1,
          .signals = 2,
          .advance = [](auto& step) { return HWY_DYNAMIC_DISPATCH(advance_kuramoto)(step); },
          .is_phase = true,
          .frequency_min = 0,
          .frequency_max = 0.2,
          .uses_rossler = false,
          .takes_fewest_lanes = true,
          .largest_kick = 0.2};
}

}  // namespace noise2net::dynamics
#endif
