#pragma once

#include <cstdint>

#include "noise2net/dynamics/settings.hpp"
#include "noise2net/graph/graph.hpp"

namespace noise2net::dynamics {

inline constexpr int kUsualSamples = 200'000;

/// When a simulation steps and samples.
struct Schedule {
  double dt;
  double interval;
  std::int64_t steps_per_sample;
  std::int64_t burn_in_steps;
  std::int64_t times;  ///< the samples of each replica
  double slowest_relaxation_time;

  std::int64_t steps() const { return burn_in_steps + times * steps_per_sample; }
  double burn_in() const { return static_cast<double>(burn_in_steps) * dt; }
};

/// Keeps what `settings` fix and chooses the rest, as docs/method.md describes. An unstable step,
/// or a run that could never end, gives an `Error`. Requires at least one link.
Schedule plan_schedule(const graph::Graph& graph, const Settings& settings);

}  // namespace noise2net::dynamics
