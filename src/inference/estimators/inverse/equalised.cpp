// The inverse covariance matrix of channels that are rescaled to have equal noise.
#include "inference/answers/relaxation.hpp"
#include "inference/estimators/task.hpp"

namespace noise2net::inference {
namespace {

Answer by_equal_noise(const Task& task) {
  Estimate inverse =
      estimate_laplacian(task.correlation, task.plan.solver->name, task.circumstances.inverse);
  if (is_degenerate(inverse)) throw failure("some channels have no noise of their own");
  std::vector<double> gains =
      noise_from_steps(inverse.laplacian, task.correlation.mean_square_steps, {});
  for (std::size_t node = 0; node < gains.size(); ++node) {
    gains[node] = std::sqrt(gains[node]);
    inverse.scatter.amplitudes[node] *= gains[node];
  }
  inverse.laplacian.for_each([&](int i, int j, double& value) { value *= gains[i] * gains[j]; });
  return with_link_model(std::move(inverse));
}

}  // namespace

Estimator equalised_estimator() {
  return {.name = "equalised",
          .estimate = by_equal_noise,
          .options = {"solver"},
          .is_offered = false,
          .units = Units::kRelative};
}

}  // namespace noise2net::inference
