#pragma once

#include <span>
#include <vector>

#include "noise2net/parallel/collectives.hpp"
#include "noise2net/parallel/ownership.hpp"

namespace noise2net::inference {

/// The pairs of nodes that a fit may link, spread over the owners of the nodes.
///
/// Each owned node has a run of *places*: the first for itself, and then one for each partner,
/// ascending. So a pair has two places, which may be on two ranks, and are each other's *mirror*.
class PairList {
 public:
  struct Place {
    int node;
    int partner;
    bool is_pair() const { return node != partner; }
  };

  /// Any rank may name any pair, in either order and more than once. `comm` and `ownership` must
  /// outlive the list. Collective.
  PairList(const parallel::Communicator& comm, const parallel::Ownership& ownership,
           std::span<const Place> pairs);

  const parallel::Communicator& comm() const { return *comm_; }
  const parallel::Ownership& ownership() const { return *ownership_; }
  std::size_t size() const { return places_.size(); }
  std::span<const Place> places() const { return places_; }
  /// The first place of the node `ownership().owned[slot]`; after the last node, `size()`.
  std::size_t start(std::size_t slot) const { return starts_[slot]; }
  /// The part of `values`, one for each place, that belongs to this owned node.
  template <class Values>
  auto of_node(Values&& values, std::size_t slot) const {
    return std::span(values).subspan(starts_[slot], starts_[slot + 1] - starts_[slot]);
  }
  /// Counts the pairs on all ranks. Collective.
  std::int64_t count_pairs() const;

  /// Returns for each place the value at its mirror. Collective.
  std::vector<double> mirrored(std::span<const double> values) const;
  /// Returns the values at the nodes' own places as [N], on all ranks. Collective.
  std::vector<double> by_node(std::span<const double> values) const;
  /// Returns for each of the N nodes the sum of `term(place)` over its places. Collective.
  std::vector<double> summed_by_node(const auto& term) const {
    std::vector<double> sums(ownership_->nodes());
    for (std::size_t at = 0; at < size(); ++at) sums[places_[at].node] += term(at);
    parallel::reduce(*comm_, sums, parallel::Reduction::kSum);
    return sums;
  }
  /// Takes values at the places of an `earlier` list to this one; new places get 0.
  std::vector<double> carried_over(const PairList& earlier, std::span<const double> values) const;

 private:
  const parallel::Communicator* comm_;
  const parallel::Ownership* ownership_;
  std::vector<Place> places_;
  std::vector<std::size_t> starts_;
  // For `mirrored`: the places in the order of sending and of receiving, and the number per rank.
  std::vector<int> leaving_;
  std::vector<int> arriving_;
  std::vector<int> counts_;
};

}  // namespace noise2net::inference
