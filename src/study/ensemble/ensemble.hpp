#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "noise2net/dynamics/simulation.hpp"
#include "noise2net/io/hdf5.hpp"
#include "noise2net/study/experiment.hpp"
#include "study/ensemble/team_rows.hpp"

namespace noise2net::study {

/// The replicas of an experiment, shared out among teams of ranks that each partition the network.
///
/// Hidden nodes end here: the panels hold only the observed nodes, which are numbered from 0.
/// Members that are not accessors are collective over all ranks.
class Ensemble {
 public:
  /// Forms the teams that the options ask for. `infers` says whether the samples will be summed.
  /// `comm` and `experiment` must outlive the object.
  Ensemble(const parallel::Communicator& comm, const Experiment& experiment, bool infers,
           const Observer& observer);

  /// Forms this many `teams`.
  Ensemble(const parallel::Communicator& comm, const Experiment& experiment, int teams);

  const Experiment& experiment() const { return *experiment_; }
  parallel::Teams& teams() { return *teams_; }
  const parallel::Teams& teams() const { return *teams_; }
  /// These two return the rows of an integrator's state, and those of the panels and their sums.
  const TeamRows& simulated() const { return *simulated_; }
  const TeamRows& observed() const { return *observed_; }
  parallel::Range replicas() const { return teams_->share(all_replicas()); }
  int all_replicas() const { return experiment_->options.dynamics.replicas; }

  /// Starts this team's replicas. The teams' panels end at the same times.
  dynamics::Simulation start(const dynamics::Schedule& schedule) {
    return start(schedule, {0, all_replicas()});
  }
  /// Starts this team's share of some `replicas`. A team that is left without one simulates the
  /// first, to keep in step with the others. `panel_times` replaces the panels' usual length.
  dynamics::Simulation start(const dynamics::Schedule& schedule, parallel::Range replicas,
                             std::optional<int> panel_times = {});
  /// Returns the observed part of the `simulation`'s next panel. Collective over this team.
  parallel::Panel next_panel(dynamics::Simulation& simulation) const;
  /// Returns the number of teams, the links between ranks, and the bytes that cross them in a step.
  io::Attributes counters(const dynamics::Integrator& integrator) const;

 private:
  void form_teams(const parallel::Communicator& comm, int count, parallel::Ownership ownership);

  const Experiment* experiment_;
  std::unique_ptr<parallel::Teams> teams_;  ///< stays in place for the rows when this is moved
  std::optional<TeamRows> simulated_;
  std::optional<TeamRows> observed_;
  std::vector<std::size_t> observed_slots_;  ///< among this rank's simulated nodes
};

}  // namespace noise2net::study
