#include "study/ensemble/sampling.hpp"

namespace noise2net::study {
namespace {

Plan with_saved_lag(Plan plan, const RunCheckpoint* checkpoint) {
  if (checkpoint != nullptr && plan.lags() > 0 && !plan.method.lag) {
    plan.method.lag = checkpoint->saved_lag();
  }
  return plan;
}

}  // namespace

Sampling::Sampling(const linalg::Grid& grid, SimulationSource& source, const Plan& plan,
                   const inference::Preparation& preparation, std::int64_t times,
                   RunCheckpoint* checkpoint, PhaseClock& clock)
    : source_(&source),
      clock_(&clock),
      checkpoint_(checkpoint),
      chain_(grid, source.teams().team(), source.ownership(),
             with_saved_lag(plan, checkpoint).sums(), preparation),
      goes_in_stages_(times < source.ensemble().experiment().schedule.times) {
  clock.charge("network");
  for (; chain_.sums() == nullptr; chain_.next_pass()) {
    source.for_each({chain_.task(), {.times = {0, chain_.times_needed()}}},
                    [&](const parallel::Stretch& stretch) { chain_.add(stretch.panel); });
    clock.charge("survey");
  }
  // The last pass has a simulation of its own, which stages extend and checkpoints save.
  Ensemble& ensemble = source.ensemble();
  simulation_.emplace(ensemble.start(ensemble.experiment().schedule));
  counters_ = ensemble.counters(simulation_->integrator());
  extend(times);
  if (checkpoint != nullptr) checkpoint->attach(ensemble, *simulation_, sums());
  clock.charge("network");
}

void Sampling::finish_stage() {
  const std::string task = goes_in_stages_ ? fmt::format("simulating up to {} samples",
                                                         times() * source_->extent().segments)
                                           : "simulating";
  const auto sum = [&](const parallel::Panel& panel) {
    clock_->charge("integration");
    chain_.add(panel);
    clock_->charge("correlation");
  };
  source_->run(*simulation_, task, sum, [&] {
    clock_->charge("correlation");  // the wait for the other teams
    if (checkpoint_ == nullptr) return;
    checkpoint_->after_panel();
    clock_->charge("checkpoint");
  });
}

}  // namespace noise2net::study
