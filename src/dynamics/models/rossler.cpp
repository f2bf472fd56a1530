#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dynamics/models/rossler.cpp"
#include <hwy/foreach_target.h>  // must come first: it includes this file once for each target

#include "noise2net/dynamics/euler-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace noise2net::dynamics::HWY_NAMESPACE {

struct Rossler : Node<3> {
  Variables drift(const EulerStep& step) const {
    const auto& [x, y, z] = variables;
    const auto& [a, b, c] = step.rossler;
    return {diffusion(0) - fused(frequency, y, z),  //
            diffusion(1) + fused(frequency, x, all(a) * y),
            diffusion(2) + fused(z, x - all(c), all(b))};
  }
};

void advance_rossler(const EulerStep& step) {
  euler_step<Rossler>(step);
}

}  // namespace noise2net::dynamics::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace noise2net::dynamics {

HWY_EXPORT(advance_rossler);

Model rossler() {
  return {.name = "rossler",
          .variables = 3,
          .signals = 0,
          .advance = [](auto& step) { return HWY_DYNAMIC_DISPATCH(advance_rossler)(step); },
          .frequency_min = 1,
          .frequency_max = 1,
          .longest_step = 0.012,
          .settling_time = 50,
          .start =
              [](graph::RandomStream& random, std::span<double> variables) {
                variables[0] = random.uniform(-5, 5);
                variables[1] = random.uniform(-5, 5);
              },
          .takes_fewest_lanes = true};
}

Model rossler_nonidentical() {
  Model model = rossler();
  model.name = "rossler-nonidentical";
  model.frequency_min = 0.8;
  model.frequency_max = 1.2;
  return model;
}

}  // namespace noise2net::dynamics
#endif
