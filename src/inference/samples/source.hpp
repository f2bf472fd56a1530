#pragma once

#include <functional>
#include <memory>
#include <string_view>

#include "inference/moments/extent.hpp"
#include "parallel/teams.hpp"

namespace noise2net::inference {

/// Samples that can be gone over any number of times, from a simulation, files or arrays. Each team
/// of ranks gets a share of the samples, and each rank of a team the rows of its own nodes.
class SampleSource {
 public:
  using Take = std::function<void(const parallel::Stretch&)>;

  struct Pass {
    std::string_view task;  ///< what the pass is for, to show with its progress; empty for none
    parallel::Window window{};
    /// A team whose share begins within a segment first gets this many of the samples before it.
    int lead_in = 0;
  };

  virtual ~SampleSource() = default;

  virtual Extent extent() const = 0;
  virtual const parallel::Teams& teams() const = 0;
  /// Returns the assignment of the nodes to the ranks of this team.
  virtual const parallel::Ownership& ownership() const = 0;
  /// Returns the same samples, shared out among `count` teams. Collective.
  virtual std::unique_ptr<SampleSource> on_teams(int count) const = 0;
  /// Gives `take` this team's share of the window, in order and without conditioning. Times and
  /// segments count from the window's start. Nothing outside the window is read or simulated,
  /// except that a simulation has to get to its first time. Collective.
  virtual void for_each(const Pass& pass, const Take& take) = 0;
};

/// Returns `source` itself if it has one team, and otherwise the same samples on one. Collective.
inline std::shared_ptr<SampleSource> on_one_team(SampleSource& source) {
  if (source.teams().count() > 1) return source.on_teams(1);
  return {&source, [](SampleSource* /*not owned*/) {}};
}

}  // namespace noise2net::inference
