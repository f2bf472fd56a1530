#include "study/ensemble/simulation_source.hpp"

#include <algorithm>

namespace noise2net::study {
namespace {

/// Each meeting makes all teams wait for the slowest, so they meet only often enough to stop soon.
int panels_between_meetings(const parallel::Teams& teams, double nodes) {
  constexpr double kEntries = 3e7;  // a core sums a panel into so many in a quarter of a second
  constexpr double kMost = 32;
  if (teams.count() == 1) return 1;
  const double entries = nodes * nodes * teams.count() / teams.all().size();
  return static_cast<int>(std::clamp(kEntries / entries, 1.0, kMost));
}

}  // namespace

std::unique_ptr<inference::SampleSource> SimulationSource::on_teams(int count) const {
  auto other = std::make_unique<SimulationSource>(
      Ensemble(teams().all(), ensemble_.experiment(), count), *observer_);
  other->end_at(schedule_.times);
  return other;
}

void SimulationSource::for_each(const Pass& pass, const Take& take) {
  const parallel::Range times = pass.window.times.below(schedule_.times);
  const parallel::Range replicas = pass.window.segments.below(ensemble_.all_replicas());
  if (times.size() == 0 || replicas.size() == 0) return;
  dynamics::Simulation simulation = ensemble_.start(schedule_, replicas);
  const parallel::Range share = teams().share(replicas.size());
  simulation.sample_until(times.begin);
  if (times.begin > 0) run(simulation, pass.task, [](const parallel::Panel&) {});
  simulation.sample_until(times.end);
  run(simulation, pass.task, [&](const parallel::Panel& panel) {
    if (panel.times == 0 || share.size() == 0) return;
    take({.panel = panel,
          .first_time = simulation.times_sampled() - panel.times - times.begin,
          .ends_segment = simulation.finished(),
          .segment = share.begin});
  });
}

void SimulationSource::run(dynamics::Simulation& simulation, std::string_view task,
                           const std::function<void(const parallel::Panel&)>& take,
                           const std::function<void()>& when_level) {
  parallel::Teams& teams = ensemble_.teams();
  const int panels = panels_between_meetings(teams, ownership().nodes());
  while (!simulation.finished()) {
    teams.attempt([&] {
      for (int i = 0; i < panels && !simulation.finished(); ++i) {
        take(ensemble_.next_panel(simulation));
      }
    });
    teams.meet();
    observer_->progress(task, simulation.fraction_done());
    when_level();
  }
}

}  // namespace noise2net::study
