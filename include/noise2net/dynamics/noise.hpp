#pragma once

#include <hwy/aligned_allocator.h>

#include <array>
#include <cstdint>
#include <span>

#include "noise2net/graph/random.hpp"

namespace noise2net::dynamics {

/// Standard normal variates that are a pure function of seed, purpose, node, replica and step.
///
/// Philox4x32-10 with the seed as its key turns the counter (node, replica / 2, step / 2, purpose)
/// into two pairs of words, one for each replica. Box–Muller in single precision makes each pair
/// the variates of an even and an odd step. None exceeds 6.67 in size.
class NormalField {
 public:
  /// The lanes hold the replicas from `first_replica` on. Requires both numbers to be even.
  NormalField(std::uint64_t seed, graph::Purpose purpose, std::span<const int> nodes, int lanes,
              int first_replica = 0);

  /// Returns the variates of one step, as [node][lane], with a lane for each replica. They stay
  /// valid while only the steps next to this one are asked for.
  const float* at(std::int64_t step);
  /// Does the work for `at(step)` in advance, up to and including one of its `parts`. This counts
  /// as asking for that step.
  void prepare(std::int64_t step, int part, int parts);

 private:
  struct Progress {
    std::int64_t pair = -1;
    std::size_t counters = 0;
  };

  float* plane(std::int64_t step) const { return planes_.get() + step % 4 * 2 * counters_; }

  std::uint64_t seed_;
  graph::Purpose purpose_;
  std::size_t counters_;
  hwy::AlignedFreeUniquePtr<std::uint64_t[]> node_and_replica_pair_;
  hwy::AlignedFreeUniquePtr<float[]> planes_;  ///< two pairs of steps
  std::array<Progress, 2> progress_{};
};

}  // namespace noise2net::dynamics
