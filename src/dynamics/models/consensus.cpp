#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dynamics/models/consensus.cpp"
#include <hwy/foreach_target.h>  // must come first: it includes this file once for each target

#include "noise2net/dynamics/euler-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace noise2net::dynamics::HWY_NAMESPACE {

struct Consensus : Node<1> {
  Variables drift(const EulerStep& /*step*/) const { return {diffusion(0)}; }
};

void advance_consensus(const EulerStep& step) {
  euler_step<Consensus>(step);
}

}  // namespace noise2net::dynamics::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace noise2net::dynamics {

HWY_EXPORT(advance_consensus);

Model consensus() {
  return {.name = "consensus",
          .variables = 1,
          .signals = 0,
          .advance = [](auto& step) { return HWY_DYNAMIC_DISPATCH(advance_consensus)(step); },
          .is_linear = true,
          .uses_frequencies = false,
          .uses_rossler = false,
          .takes_fewest_lanes = true};
}

}  // namespace noise2net::dynamics
#endif
