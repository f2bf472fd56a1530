#pragma once

#include <hwy/aligned_allocator.h>

#include <cstdint>

#include "noise2net/parallel/communicator.hpp"

namespace noise2net::dynamics {

/// Keeps the recent rows of some nodes, and gives them back a fixed time later. Between two steps
/// it interpolates linearly, which is as accurate as Heun's scheme.
class DelayLine {
 public:
  /// Returns how many earlier steps must be kept. A delay past the limit gives an `Error`.
  static int depth_for(double delay, double dt);

  /// The rows of one step have `values` values on this rank. Too little memory for them gives an
  /// `Error`. Collective.
  DelayLine(const parallel::Communicator& comm, double delay, double dt, std::size_t values);

  int depth() const { return depth_; }
  /// Returns the rows of a step, which may lie up to `depth()` steps before the latest or before 0.
  double* rows_at(std::int64_t step);
  /// Keeps the `rows` of this step, and writes those of the delay before it to `delayed`.
  void pass(std::int64_t step, const double* rows, double* delayed);

 private:
  int depth_;
  double older_share_;
  std::size_t values_;
  hwy::AlignedFreeUniquePtr<double[]> ring_;
};

}  // namespace noise2net::dynamics
