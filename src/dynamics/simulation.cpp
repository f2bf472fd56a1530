#include "noise2net/dynamics/simulation.hpp"

#include <cmath>

#include "dynamics/typed/typed_model.hpp"
#include "noise2net/parallel/collectives.hpp"
#include "noise2net/parallel/error.hpp"
#include "noise2net/parallel/short_copy.hpp"
#include "parallel/huge_pages.hpp"

namespace noise2net::dynamics {

Simulation::Simulation(const parallel::Communicator& comm, const graph::Graph& graph,
                       const parallel::Ownership& ownership, const Model& model,
                       const Settings& settings, const Schedule& schedule, parallel::Range replicas,
                       int panel_times)
    : comm_(&comm),
      settings_(settings),
      schedule_(schedule),
      owned_(static_cast<int>(ownership.owned.size())),
      replicas_(static_cast<int>(replicas.size())),
      panel_times_(panel_times),
      integrator_(comm, graph, ownership, model, settings, schedule.dt, replicas),
      measurement_noise_(settings.seed, graph::Purpose::kMeasurementNoise, ownership.owned,
                         integrator_.lanes(),
                         static_cast<int>(replicas.begin) - integrator_.first_lane()) {}

double Simulation::fraction_done() const {
  return static_cast<double>(integrator_.steps_taken()) / static_cast<double>(schedule_.steps());
}

std::int64_t Simulation::times_sampled() const {
  const std::int64_t steps = integrator_.steps_taken() - schedule_.burn_in_steps;
  return std::max<std::int64_t>(steps, 0) / schedule_.steps_per_sample;
}

parallel::Panel Simulation::next_panel() {
  constexpr std::int64_t kBurnInStretch = 1000;
  const std::int64_t burn_in_left = schedule_.burn_in_steps - integrator_.steps_taken();
  parallel::Panel panel{{}, 0, replicas_};
  if (burn_in_left > 0) {
    for (std::int64_t i = 0; i < std::min(burn_in_left, kBurnInStretch); ++i) integrator_.step();
  } else {
    panel.times =
        static_cast<int>(std::min<std::int64_t>(panel_times_, schedule_.times - times_sampled()));
    parallel::reserve_in_huge_pages(samples_, owned_ * panel.samples());
    samples_.resize(owned_ * panel.samples());
    panel.values = samples_;
    for (int time = 0; time < panel.times; ++time) {
      for (std::int64_t i = 0; i < schedule_.steps_per_sample; ++i) integrator_.step();
      sample(panel, time);
    }
  }
  check_for_divergence();
  return panel;
}

void Simulation::sample(const parallel::Panel& panel, int time) {
  constexpr int kRowsAhead = 12;
  const double scale = std::sqrt(settings_.measurement_noise);
  const float* const noise =
      scale > 0 ? measurement_noise_.at(times_sampled() - 1) + integrator_.first_lane() : nullptr;
  const std::size_t replicas = replicas_;
  const double* const values = integrator_.observe();
  for (int slot = 0; slot < owned_; ++slot) {
    double* const observed = &panel.row(slot)[time * replicas];
    // The rows lie too far apart for the hardware prefetcher.
    if (slot + kRowsAhead < owned_) {
      __builtin_prefetch(observed + kRowsAhead * panel.samples() + replicas - 1, 1);
    }
    parallel::copy_row(values + slot * integrator_.row_width(), replicas, observed);
    if (noise == nullptr) continue;
    for (std::size_t replica = 0; replica < replicas; ++replica) {
      observed[replica] += scale * noise[slot * std::size_t(integrator_.lanes()) + replica];
    }
  }
}

void Simulation::check_for_divergence() const {
  const auto is_large = [](double value) { return !(std::abs(value) < kLargestValue); };
  // Only a typed model observes something other than a variable.
  const bool is_unobservable = !is_compiled(settings_) && std::ranges::any_of(samples_, is_large);
  std::array<int, 2> faults{!integrator_.is_bounded(), is_unobservable};
  parallel::reduce(*comm_, faults, parallel::Reduction::kMax);
  const double time = static_cast<double>(integrator_.steps_taken()) * schedule_.dt;
  if (faults[0] != 0 && is_compiled(settings_)) {
    throw failure(
        "the trajectory diverged before time {:.4g}; lower `noise` or `dt` (now {:.3g}), "
        "or raise `coupling`",
        time, schedule_.dt);
  }
  if (faults[0] != 0) throw divergence_of(settings_.model, time, schedule_.dt);
  if (faults[1] == 0) return;
  throw failure("the formula in [observe] of {} gave no finite number before time {:.4g}",
                settings_.model, time);
}

}  // namespace noise2net::dynamics
