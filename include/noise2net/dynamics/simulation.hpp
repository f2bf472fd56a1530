#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "noise2net/dynamics/integrator.hpp"
#include "noise2net/dynamics/schedule.hpp"
#include "noise2net/parallel/panel.hpp"

namespace noise2net::dynamics {

/// Simulates the dynamics on a network as a stream of panels, with one segment for each replica.
class Simulation {
 public:
  /// `comm` must outlive the simulation. Collective.
  Simulation(const parallel::Communicator& comm, const graph::Graph& graph,
             const parallel::Ownership& ownership, const Model& model, const Settings& settings,
             const Schedule& schedule)
      : Simulation(comm, graph, ownership, model, settings, schedule, {0, settings.replicas},
                   std::max(1, parallel::kSamplesInPanel / settings.replicas)) {}
  /// Simulates only some of the replicas, in panels of `panel_times` samples of each.
  Simulation(const parallel::Communicator& comm, const graph::Graph& graph,
             const parallel::Ownership& ownership, const Model& model, const Settings& settings,
             const Schedule& schedule, parallel::Range replicas, int panel_times);

  /// Moves the end of the schedule to `times` samples of each replica, no fewer than were sampled.
  void sample_until(std::int64_t times) { schedule_.times = times; }
  const Schedule& schedule() const { return schedule_; }

  bool finished() const { return integrator_.steps_taken() == schedule_.steps(); }
  double fraction_done() const;
  /// Returns how many samples of each replica have been handed out.
  std::int64_t times_sampled() const;

  /// Advances the simulation by one panel, which is empty during the burn-in and valid until the
  /// next call. A trajectory that diverges throws an `Error`. Collective.
  parallel::Panel next_panel();

  Integrator& integrator() { return integrator_; }

 private:
  void sample(const parallel::Panel& panel, int time);
  void check_for_divergence() const;

  const parallel::Communicator* comm_;
  Settings settings_;
  Schedule schedule_;
  int owned_;
  int replicas_;
  int panel_times_;
  Integrator integrator_;
  NormalField measurement_noise_;
  std::vector<double> samples_;
};

}  // namespace noise2net::dynamics
