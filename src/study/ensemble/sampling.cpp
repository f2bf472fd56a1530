#include "study/ensemble/sampling.hpp"

#include <algorithm>

namespace noise2net::study {
namespace {

Plan with_saved_lag(Plan plan, const RunCheckpoint* checkpoint) {
  if (checkpoint != nullptr && plan.lags() > 0 && !plan.method.lag) {
    plan.method.lag = checkpoint->saved_lag();
  }
  return plan;
}

Conditioning conditioning_for(const dynamics::Model& model) {
  return {.period = model.is_phase ? std::optional(inference::kTurn) : std::nullopt};
}

/// Each meeting makes all teams wait for the slowest, so they meet only often enough to stop soon.
int panels_between_meetings(const parallel::Teams& teams, double nodes) {
  constexpr double kEntries = 3e7;  // a core sums a panel into so many in a quarter of a second
  constexpr double kMost = 32;
  if (teams.count() == 1) return 1;
  const double entries = nodes * nodes * teams.count() / teams.all().size();
  return static_cast<int>(std::clamp(kEntries / entries, 1.0, kMost));
}

}  // namespace

Sampling::Sampling(const linalg::Grid& grid, const Experiment& experiment, const Plan& plan,
                   std::int64_t times, RunCheckpoint* checkpoint, const Observer& observer,
                   PhaseClock& clock)
    : observer_(&observer),
      clock_(&clock),
      checkpoint_(checkpoint),
      ensemble_(grid.comm(), experiment, /*infers=*/true, observer),
      chain_(grid, ensemble_.teams().team(), ensemble_.ownership(),
             with_saved_lag(plan, checkpoint), conditioning_for(experiment.model),
             /*keeps_mean=*/false),
      goes_in_stages_(times < experiment.schedule.times) {
  // Each pass simulates the same trajectories anew, as far as it needs them.
  while (chain_.sums() == nullptr) {
    simulation_.emplace(ensemble_.start(experiment.schedule));
    extend(std::min(experiment.schedule.times, chain_.times_needed()));
    clock.charge("network");
    finish_stage();
    chain_.next_pass();
  }
  simulation_.emplace(ensemble_.start(experiment.schedule));
  counters_ = ensemble_.counters(simulation_->integrator());
  extend(times);
  if (checkpoint != nullptr) checkpoint->attach(ensemble_, *simulation_, sums());
  clock.charge("network");
}

void Sampling::finish_stage() {
  const bool sums = chain_.sums() != nullptr;
  std::string task(sums ? "simulating" : chain_.task());
  if (sums && goes_in_stages_) {
    task += fmt::format(" up to {} samples", times() * ensemble_.all_replicas());
  }
  parallel::Teams& teams = ensemble_.teams();
  const int panels = panels_between_meetings(teams, ensemble_.ownership().nodes());
  while (!simulation_->finished()) {
    teams.attempt([&] {
      for (int done = 0; done < panels && !simulation_->finished(); ++done) {
        const parallel::Panel panel = simulation_->next_panel();
        clock_->charge(sums ? "integration" : "survey");
        chain_.add(panel);
        clock_->charge(sums ? "correlation" : "survey");
      }
    });
    teams.meet();
    clock_->charge(sums ? "correlation" : "survey");
    observer_->progress(task, simulation_->fraction_done());
    if (!sums || checkpoint_ == nullptr) continue;
    checkpoint_->after_panel();
    clock_->charge("checkpoint");
  }
}

}  // namespace noise2net::study
