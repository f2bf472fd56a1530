#pragma once

#include <cstdint>

#include "noise2net/dynamics/settings.hpp"
#include "noise2net/graph/graph.hpp"

namespace noise2net::dynamics {

/// The default number of samples over all replicas; hubs and lags may raise it.
inline constexpr int kUsualSamples = 200'000;

/// The time grid on which a simulation steps and samples.
struct Schedule {
  double dt;        ///< integration step, in model time
  double interval;  ///< model time between samples
  std::int64_t steps_per_sample;
  std::int64_t burn_in_steps;
  std::int64_t times;              ///< number of samples of each replica
  double slowest_relaxation_time;  ///< in model time
  /// For typed equations, the relative change of their statistics when the step is halved.
  double step_error = 0;
  bool outlasts_trial = false;  ///< the slowest relaxation time is then only a lower bound

  std::int64_t steps() const { return burn_in_steps + times * steps_per_sample; }
  double burn_in() const { return static_cast<double>(burn_in_steps) * dt; }
};

/// Plans the time grid, choosing what `settings` leave unset as docs/explanation/method.md
/// describes. An unstable step, or a run that could never end, throws an `Error`. Requires at least
/// one link.
Schedule plan_schedule(const graph::Graph& graph, const Settings& settings);
/// Does the same for all ranks, which share the trial that typed equations need. Collective.
Schedule plan_schedule(const parallel::Communicator& comm, const graph::Graph& graph,
                       const Settings& settings);

}  // namespace noise2net::dynamics
