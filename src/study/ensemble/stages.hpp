#pragma once

#include "noise2net/study/experiment.hpp"
#include "study/options/settings.hpp"

namespace noise2net::study {

/// Decides how long a run simulates. A run that stops by itself goes in growing *stages*, and
/// checks the answer after each. It sees only the samples, never the network. Lengths are in
/// samples of each replica.
struct Stages {
  double target;            ///< a run stops once it expects fewer wrong links than this
  std::int64_t most_times;  ///< where the last stage ends at the latest

  /// Returns where the first stage ends.
  std::int64_t first(const Plan& plan, const Experiment& experiment) const;
  /// Returns where the next stage should end, or nothing if the `answer` from `times` samples is
  /// clear. `answer` is null if the estimator has failed. Collective.
  std::optional<std::int64_t> next(std::int64_t times, const inference::Answer* answer) const;
  /// Tells whether the rule "auto" expects fewer wrong links than the target. Collective.
  bool is_clear(const inference::Answer& answer) const;

  /// Returns this rank's pairs that the next stage can start from, if it keeps its samples.
  static std::vector<std::array<int, 2>> likely_pairs(const inference::Answer* answer);
  /// Returns the plan with the cheapest steps that say as much about the errors.
  static Plan for_checks(const Plan& plan, bool noise_is_equal);
};

}  // namespace noise2net::study
