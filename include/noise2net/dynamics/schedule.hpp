#pragma once

#include <cstdint>

#include "noise2net/dynamics/settings.hpp"
#include "noise2net/graph/graph.hpp"

namespace noise2net::dynamics {

/// The default number of samples over all replicas; hubs and lags may raise it.
inline constexpr int kUsualSamples = 200'000;

/// What the trial of typed equations has found that may put their schedule in doubt.
struct TrialFindings {
  double step_error = 0;  ///< the relative change of the statistics when the step is halved
  double observed_relaxation_time = 0;  ///< in model time; 0 if it was not measured
  bool is_unsettled = false;  ///< the observed variance was still changing at the trial's end
  bool has_slower_variable = false;  ///< one relaxes too slowly for the trial to time it
};

/// The time grid on which a simulation steps and samples.
struct Schedule {
  double dt;        ///< integration step, in model time
  double interval;  ///< model time between samples
  std::int64_t steps_per_sample;
  std::int64_t burn_in_steps;
  std::int64_t times;              ///< number of samples of each replica
  double slowest_relaxation_time;  ///< in model time
  TrialFindings trial{};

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
