#pragma once

#include "inference/estimators/task.hpp"

/// The one procedure from sums to an answer, which serves `run`, `infer` and `Recovery`.
namespace noise2net::inference {

struct SolveSettings {
  const CheckStatistics& statistics;
  /// The memory that each rank has for the inference. A remedy that needs more is skipped.
  double available_bytes = HUGE_VAL;
  /// Set for a simulation of the paper's model. Its law has no memory for a regression to find, and
  /// its true links say more than a comparison of the halves would, so both are spared.
  bool law_is_known = false;
};

/// An answer, and the plan that gave it, which may be that of a remedy.
struct Solution : Answer {
  Plan plan;
};

/// Runs the plan's estimator, unless its answer is given as `first`, and checks the model. If that
/// fails, it does what `Estimator::on_failure` says. Without `task.replay`, remedies can use only
/// the sums that there are, and the halves are not compared. Collective.
Solution solve(const Task& task, const SolveSettings& settings, std::optional<Answer> first = {});

/// Checks the model on an answer of the task's plan, which is null if the estimator has refused the
/// record. Collective.
ModelCheck check_of(const Task& task, const CheckStatistics& statistics, Answer* answer);

/// Returns the most memory that a rank takes for the sums and for `solve`, if it tries everything.
double most_bytes_to_solve(const Plan& plan, const Workload& work, bool law_is_known,
                           bool has_phases);

}  // namespace noise2net::inference
