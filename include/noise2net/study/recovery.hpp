#pragma once

#include <memory>
#include <span>
#include <vector>

#include "noise2net/inference/cleaning.hpp"
#include "noise2net/inference/correlation.hpp"
#include "noise2net/study/run.hpp"

namespace noise2net::study {

/// Finds the links behind the samples of your own MPI program. Each rank pushes the series of the
/// nodes that it has, in pieces of any length. Only the estimator "screened" keeps them.
///
/// All members are collective. The object must be destroyed before MPI is finalised.
class Recovery {
 public:
  /// The ranks' `owned` lists together hold each of 0, 1, ... N - 1 once; a list may be empty. The
  /// estimator "lagged" takes a lag of 1 unless the method has another. An estimator that goes
  /// over the samples itself, as "regression" does, gives an `Error`.
  Recovery(MPI_Comm comm, std::vector<int> owned, const inference::Method& method = {},
           const inference::RecordingInfo& circumstances = {},
           const inference::Conditioning& conditioning = {});
  Recovery(Recovery&& other) noexcept;
  Recovery& operator=(Recovery&& other) noexcept;
  ~Recovery();

  /// Takes the next `times` samples, as [owned node][time]. `times` must be the same on all ranks,
  /// and 21 or more to reject outliers; a few hundred is fastest. A refused push changes nothing.
  void push(std::span<const double> values, int times);
  /// Makes the next sample begin a segment: a new trial, with a mean of its own.
  void end_segment();
  /// Ends a pass over the samples, and returns whether the same ones must be pushed again. Only
  /// rejecting outliers, detrending and standardising need that, as they first survey the samples:
  ///
  ///     do { push_all(recovery); } while (recovery.next_pass());
  bool next_pass();

  /// Estimates the network. `findings.chosen()` has the links, on all ranks.
  Analysis finish(const Observer& observer = {}) &&;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace noise2net::study
