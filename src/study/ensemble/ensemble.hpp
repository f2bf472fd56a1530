#pragma once

#include <span>
#include <vector>

#include "noise2net/dynamics/simulation.hpp"
#include "noise2net/io/hdf5.hpp"
#include "noise2net/parallel/collectives.hpp"
#include "noise2net/study/experiment.hpp"
#include "parallel/teams.hpp"

namespace noise2net::study {

/// The replicas of an experiment, shared out among teams of ranks that each partition the network.
///
/// Files know nothing of teams. They take *joined* rows, which hold all replicas of a node on one
/// rank. Members that are not accessors are collective over all ranks.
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
  /// Returns the assignment of the nodes to the ranks of this team.
  const parallel::Ownership& ownership() const { return ownership_; }
  int replicas() const { return static_cast<int>(replicas_.size()); }
  int all_replicas() const { return experiment_->options.dynamics.replicas; }

  /// Starts this team's replicas. The teams' panels end at the same times.
  dynamics::Simulation start(const dynamics::Schedule& schedule) {
    return start(schedule, {0, all_replicas()});
  }
  /// Starts this team's share of some `replicas`. A team that is left without one simulates the
  /// first, to keep in step with the others.
  dynamics::Simulation start(const dynamics::Schedule& schedule, parallel::Range replicas);
  /// Returns the number of teams, the links between ranks, and the bytes that cross them in a step.
  io::Attributes counters(const dynamics::Integrator& integrator) const;

  const parallel::Ownership& joined_ownership() const { return joined_; }
  /// These two turn [owned node][any][replica] of each team into joined rows, and back.
  std::vector<double> join(std::span<const double> rows) const;
  std::vector<double> split(std::span<const double> joined) const;
  /// These two do so for [owned node][any] of sums over replicas, which only team 0 gets back.
  std::vector<double> join_sums(std::span<const double> rows) const;
  std::vector<double> split_sums(std::span<const double> joined) const;

 private:
  /// Some replicas of a node, which travel to the rank that joins them.
  struct Piece {
    int node;
    parallel::Range replicas;
  };

  void form_teams(const parallel::Communicator& comm, int count);
  std::size_t row_length(std::size_t values, std::size_t rows) const;
  std::size_t first_joined(const Piece& piece, std::size_t depth) const;

  const Experiment* experiment_;
  std::optional<parallel::Teams> teams_;
  parallel::Ownership ownership_;
  parallel::Range replicas_;
  parallel::Ownership joined_;
  std::vector<std::size_t> slots_by_node_;
  parallel::Parcels<Piece> sent_;
  parallel::Parcels<Piece> received_;
};

}  // namespace noise2net::study
