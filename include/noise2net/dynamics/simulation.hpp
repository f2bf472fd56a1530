#pragma once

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
             const Schedule& schedule);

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
  Integrator integrator_;
  NormalField measurement_noise_;
  std::vector<double> samples_;
};

}  // namespace noise2net::dynamics
