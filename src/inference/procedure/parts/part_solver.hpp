#pragma once

#include "inference/answers/yardstick.hpp"
#include "inference/procedure/further_estimates.hpp"
#include "inference/procedure/solve.hpp"
#include "inference/samples/part.hpp"

namespace noise2net::inference {

struct SolvedPart {
  Correlation sums;
  Solution answer;        ///< on the scale of the reference
  double scale_variance;  ///< of the logarithm of the factor that put it there

  /// Includes the error of the scale. Collective.
  std::vector<Reading> readings(std::span<const graph::Link> pairs) const;
};

/// Estimates the parts of a record with one estimator, on one scale. Both are those of the
/// *reference*, which is an answer for the whole record. All members are collective.
class PartSolver {
 public:
  /// `task` must have a replay. All arguments must outlive the object.
  PartSolver(const Task& task, const SolveSettings& settings, const Solution& pooled,
             std::span<const Part> parts);

  const Answer& reference() const { return own_reference_ ? *own_reference_ : pooled_; }
  /// Checks the model on the part, but tries no remedy. A part that the estimator cannot take gives
  /// an `Error`.
  SolvedPart solve(const Part& part) const;

 private:
  bool takes_remedy() const {
    return !own_reference_ && pooled_.plan.estimator != task_.plan.estimator;
  }
  void prefer_usual_estimator(std::span<const Part> parts);
  void settle_auto(std::span<const Part> parts);
  SolvedPart solve_alone(const Part& part) const;
  Conversion conversion_of(const Answer& part) const;

  const Task& task_;
  const SolveSettings& settings_;
  const Solution& pooled_;
  std::shared_ptr<SampleSource> source_;  ///< on one team, as a part may be short
  std::optional<Answer> own_reference_;   ///< unless the pooled answer serves
  SettledChoices settled_;
};

}  // namespace noise2net::inference
