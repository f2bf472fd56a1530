#include "study/ensemble/ensemble.hpp"

#include <algorithm>

#include "noise2net/graph/partition.hpp"
#include "study/ensemble/team_choice.hpp"
#include "study/pipeline/departures.hpp"
#include "study/pipeline/embedding.hpp"

namespace noise2net::study {

Ensemble::Ensemble(const parallel::Communicator& comm, const Experiment& experiment, bool infers,
                   const Observer& observer)
    : experiment_(&experiment) {
  int count = experiment.options.teams.value_or(1);
  parallel::Ownership ownership;
  if (count == 1) {
    ownership = graph::partition(comm, experiment.graph);
    count = teams_for(comm, experiment, infers, ownership.owner, observer);
  }
  form_teams(comm, count, std::move(ownership));
}

Ensemble::Ensemble(const parallel::Communicator& comm, const Experiment& experiment, int teams)
    : experiment_(&experiment) {
  form_teams(comm, teams,
             teams == 1 ? graph::partition(comm, experiment.graph) : parallel::Ownership{});
}

/// With one team, `ownership` must be the partition: choosing the number of teams needs it too.
void Ensemble::form_teams(const parallel::Communicator& comm, int count,
                          parallel::Ownership ownership) {
  teams_ = std::make_unique<parallel::Teams>(comm, count);
  if (count > 1) {
    teams_->attempt([&] { ownership = graph::partition(teams_->team(), experiment_->graph); });
    teams_->meet();
  }
  const NodeSplit split(experiment_->options, ownership.nodes());
  parallel::Ownership observed{picked(ownership.owner, split.observed), {}};
  for (std::size_t slot = 0; slot < ownership.owned.size(); ++slot) {
    const int place = split.places[ownership.owned[slot]];
    if (place < 0) continue;
    observed.owned.push_back(place);
    observed_slots_.push_back(slot);
  }
  simulated_.emplace(*teams_, std::move(ownership), all_replicas());
  observed_.emplace(*teams_, std::move(observed), all_replicas());
}

dynamics::Simulation Ensemble::start(const dynamics::Schedule& schedule, parallel::Range replicas,
                                     std::optional<int> panel_times) {
  const auto most_replicas =
      static_cast<int>((replicas.size() + teams_->count() - 1) / teams_->count());
  parallel::Range share = teams_->share(replicas.size());
  if (share.size() == 0) share = {0, 1};
  std::optional<dynamics::Simulation> simulation;
  teams_->attempt([&] {
    simulation.emplace(
        teams_->team(), experiment_->graph, simulated_->ownership(), experiment_->model,
        experiment_->options.dynamics, schedule,
        parallel::Range{replicas.begin + share.begin, replicas.begin + share.end},
        panel_times.value_or(std::max(1, parallel::kSamplesInPanel / most_replicas)));
  });
  teams_->meet();
  return std::move(*simulation);
}

parallel::Panel Ensemble::next_panel(dynamics::Simulation& simulation) const {
  parallel::Panel panel = simulation.next_panel();
  for (std::size_t row = 0; row < observed_slots_.size(); ++row) {
    const std::size_t slot = observed_slots_[row];
    if (slot != row) std::ranges::copy(panel.row(slot), panel.row(row).begin());
  }
  panel.values = panel.values.first(observed_slots_.size() * panel.samples());
  return panel;
}

io::Attributes Ensemble::counters(const dynamics::Integrator& integrator) const {
  const std::vector<int>& owner = simulated_->ownership().owner;
  const std::int64_t cut = std::ranges::count_if(
      experiment_->graph.links,
      [&](const graph::Link& link) { return owner[link.source] != owner[link.target]; });
  const auto bytes = static_cast<std::int64_t>(integrator.halo_bytes());
  const parallel::Communicator& all = teams_->all();
  return {{"teams", teams_->count()},
          {"edge_cut", parallel::reduced(all, cut, parallel::Reduction::kMax)},
          {"halo_bytes_per_step", parallel::reduced(all, bytes, parallel::Reduction::kSum)}};
}

}  // namespace noise2net::study
