#pragma once

#include "inference/estimators/task.hpp"

/// Estimates of a task's record by other plans than its own, which sum whatever they lack.
namespace noise2net::inference {

/// Returns the memory for a further estimate by `plan`, beside the first sums and the best answer.
double bytes_beside_answer(const Plan& asked, Plan plan, const Workload& work);
bool has_room(const Task& task, const Plan& plan, double available_bytes);

/// The choices that an estimator has made for a whole record, which its pieces must not make anew
/// if their weights are to be compared.
struct SettledChoices {
  /// `solved` is the plan that gave the `estimate`.
  SettledChoices(const Task& task, const Plan& solved, const Estimate& estimate);

  Plan asked;
  Plan plan;
  RecordingInfo circumstances;
};

/// Returns up to a few hundred pairs that are not among the sorted `links`, from all over the
/// network.
std::vector<graph::Link> control_pairs(const Estimate& estimate,
                                       std::span<const graph::Link> links);

/// Estimates from the whole record, or from a `part` of it. Collective.
Answer estimate_by(const Task& task, const Plan& plan, std::optional<parallel::Window> part = {});

/// Returns the F1 score between the links that the two halves of the record give by the plan that
/// gave `whole`. It is empty if that cannot be done, or if none of the three has links. Collective.
std::optional<double> repeatability(const Task& task, const Plan& plan, const Answer& whole,
                                    double available_bytes);

}  // namespace noise2net::inference
