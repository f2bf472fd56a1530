#pragma once

#include <functional>
#include <optional>

#include "noise2net/parallel/communicator.hpp"
#include "noise2net/parallel/error.hpp"
#include "noise2net/parallel/ownership.hpp"

namespace noise2net::parallel {

/// Splits the ranks into *teams* of nearly equal size, each on as few hosts as possible. Every team
/// has all the nodes, and a share of the samples. The first rank is in the first team.
class Teams {
 public:
  /// Requires a `count` from 1 to the size of `all`, which must outlive the object. Collective.
  Teams(const Communicator& all, int count);

  const Communicator& all() const { return *all_; }
  const Communicator& team() const { return team_; }
  int count() const { return count_; }
  int index() const { return index_; }
  /// Returns this team's even share of `items`.
  Range share(std::int64_t items) const { return even_share(items, index_, count_); }

  /// Runs `work`, which is collective over this team alone, unless earlier work has failed. An
  /// `Error` is held back until `meet`, as the other teams would otherwise not learn of it.
  void attempt(const std::function<void()>& work);
  /// Throws on all ranks if the work of any team has failed. Collective over all ranks.
  void meet();

 private:
  const Communicator* all_;
  int count_;
  int index_;
  Communicator team_;
  std::optional<Error> fault_;
};

}  // namespace noise2net::parallel
