#pragma once

#include <optional>

#include "noise2net/study/experiment.hpp"
#include "study/options/settings.hpp"

namespace noise2net::study {

/// Decides how long a run simulates. A run that stops by itself goes in growing *stages*, and
/// checks the answer after each. It sees only the samples, never the network. Lengths are in
/// samples of each replica.
class Stages {
 public:
  Stages(const Stopping& stopping, int nodes, int replicas, std::int64_t most_times);

  /// Where the first stage ends.
  std::int64_t first(const Plan& plan) const;
  /// Where the next one should end, after this answer from `times`; nothing, if it is clear. An
  /// estimator that failed gives no answer. Collective.
  std::optional<std::int64_t> next(std::int64_t times, const inference::Answer* answer) const;
  /// Whether the rule "auto" expects fewer wrong links than the target. Collective.
  bool is_clear(const inference::Answer& answer) const;

  /// The plan with the cheapest steps that say as much about the errors.
  static Plan for_checks(const Plan& plan, bool noise_is_equal);

 private:
  std::int64_t rounded(double times) const;

  double target_;
  int nodes_;
  int replicas_;
  std::int64_t most_times_;
};

}  // namespace noise2net::study
