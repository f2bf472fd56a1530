#pragma once

#include <span>
#include <vector>

#include "noise2net/inference/correlation.hpp"
#include "noise2net/study/run.hpp"

namespace noise2net::study {

/// Finds the links behind the samples of your own MPI program. Each rank pushes the series of the
/// nodes that it has, in pieces of any length, and none is kept.
///
/// All members are collective, and throw an `Error` on all ranks or on none. The object must go
/// before MPI is finalised.
class Recovery {
 public:
  /// The ranks' `owned` lists together hold each of 0, 1, ... N - 1 once; a list may be empty. The
  /// estimator "lagged" takes a lag of 1 unless the method has another.
  Recovery(MPI_Comm comm, std::vector<int> owned, const inference::Method& method = {},
           const inference::Circumstances& circumstances = {});

  /// The next `times` samples, as [owned node][time]. `times` must be the same on all ranks, and is
  /// fastest at a few hundred. A refused panel changes nothing.
  void push(std::span<const double> values, int times);
  /// The next sample begins a segment: a new trial, with a mean of its own.
  void end_segment() { accumulator_.close_segments(); }

  /// `findings.chosen()` has the links, on all ranks.
  Analysis finish(const Observer& observer = {}) &&;

 private:
  linalg::Grid grid_;
  parallel::Ownership ownership_;
  inference::Method method_;
  inference::Circumstances circumstances_;
  inference::CorrelationAccumulator accumulator_;
};

}  // namespace noise2net::study
