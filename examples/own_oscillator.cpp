// A node model of your own, with the vectorised and distributed integration of the built-in ones.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "own_oscillator.cpp"
#include <hwy/foreach_target.h>  // must come first: it includes this file once for each target

#include "noise2net/dynamics/euler-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace noise2net::dynamics::HWY_NAMESPACE {

/// The Stuart–Landau oscillator, dz/dt = (1 + i w - |z|^2) z, with z = x + i y.
struct StuartLandau : Node<2> {
  Variables drift(const EulerStep& /*step*/) const {
    const auto& [x, y] = variables;
    const Doubles growth = all(1) - x * x - y * y;
    return {diffusion(0) + growth * x - frequency * y, diffusion(1) + growth * y + frequency * x};
  }
};

void advance_stuart_landau(const EulerStep& step) {
  euler_step<StuartLandau>(step);
}

}  // namespace noise2net::dynamics::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
#include "noise2net/parallel/environment.hpp"
#include "noise2net/study/run.hpp"

namespace noise2net::dynamics {

HWY_EXPORT(advance_stuart_landau);

Model stuart_landau() {
  return {.name = "stuart-landau",
          .variables = 2,
          .signals = 0,
          .advance =
              [](const EulerStep& step) {
                HWY_DYNAMIC_DISPATCH(advance_stuart_landau)
                (step);
              },
          .frequency_min = 0.9,
          .frequency_max = 1.1,
          .longest_step = 0.02,
          .settling_time = 10,
          .takes_fewest_lanes = true};
}

}  // namespace noise2net::dynamics

int main(int argc, char** argv) try {
  const noise2net::parallel::Environment mpi(argc, argv);
  const auto comm = noise2net::parallel::Environment::world();
  noise2net::dynamics::add_model(noise2net::dynamics::stuart_landau());

  noise2net::study::Options options;
  options.dynamics.model = "stuart-landau";
  options.dynamics.samples = 40'000;
  options.recipe.nodes = 100;
  const auto score = noise2net::study::run(comm, options).analysis.scores.front();
  if (!comm.is_root()) return 0;
  fmt::print("{} right, {} false, {} missed\n", score.right_links, score.false_links,
             score.missed_links);
} catch (const std::exception& error) {
  std::fputs(error.what(), stderr);
  return 1;
}
#endif
