#include "inference/procedure/remedy.hpp"

namespace noise2net::inference {

// Those that assume the most come first, since they keep the units of the weights.
std::span<const Remedy> remedies() {
  using Descriptor = Remedy();
  static const std::array table{
      NOISE2NET_EXTERN(Descriptor, sines_remedy)(),
      NOISE2NET_EXTERN(Descriptor, separation_remedy)(),
      NOISE2NET_EXTERN(Descriptor, gains_remedy)(),
      NOISE2NET_EXTERN(Descriptor, lags_remedy)(),
      NOISE2NET_EXTERN(Descriptor, coherence_remedy)(),
      NOISE2NET_EXTERN(Descriptor, regression_remedy)(),
  };
  return table;
}

}  // namespace noise2net::inference
