#include "noise2net/dynamics/model.hpp"

#include <hwy/targets.h>

#include <array>

#include "noise2net/text/choice.hpp"

namespace noise2net::dynamics {

Model model_called(std::string_view name) {
  const std::array models{consensus(), rossler(), rossler_nonidentical(), kuramoto()};
  return text::choose(models, name, "--dynamics");
}

std::string simd_target() {
  const std::int64_t best = hwy::SupportedAndGeneratedTargets().front();
  if (best == HWY_AVX3 || best == HWY_AVX3_DL) return "AVX-512";
  return best == HWY_SCALAR || best == HWY_EMU128 ? "portable" : hwy::TargetName(best);
}

}  // namespace noise2net::dynamics
