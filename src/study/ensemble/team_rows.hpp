#pragma once

#include <span>
#include <vector>

#include "noise2net/parallel/collectives.hpp"
#include "parallel/teams.hpp"

namespace noise2net::study {

/// Says where the rows of some nodes lie, when each team has its share of the replicas.
///
/// Files know nothing of teams. They take *joined* rows, which hold all replicas of a node on one
/// rank. Members that are not accessors are collective over all ranks.
class TeamRows {
 public:
  /// `teams` must outlive the object.
  TeamRows(const parallel::Teams& teams, parallel::Ownership ownership, int all_replicas);

  /// Returns the assignment of the nodes to the ranks of this team.
  const parallel::Ownership& ownership() const { return ownership_; }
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

  std::size_t row_length(std::size_t values, std::size_t rows) const;
  std::size_t first_joined(const Piece& piece, std::size_t depth) const;

  const parallel::Teams* teams_;
  parallel::Ownership ownership_;
  int all_replicas_;
  parallel::Range replicas_;
  parallel::Ownership joined_;
  std::vector<std::size_t> slots_by_node_;
  parallel::Parcels<Piece> sent_;
  parallel::Parcels<Piece> received_;
};

}  // namespace noise2net::study
