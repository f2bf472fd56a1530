#include "inference/procedure/solve.hpp"

#include <fmt/ranges.h>

#include "inference/answers/directions.hpp"
#include "inference/procedure/remedy.hpp"

namespace noise2net::inference {
namespace {

bool is_eligible(const Remedy& remedy, const Plan& asked, bool is_checked, bool has_phases) {
  return asked.estimator->on_failure == OnFailure::kRemedy &&
         (remedy.serves_directed || !asked.directed) && (remedy.serves_simulations || is_checked) &&
         (has_phases || !remedy.needs_phases);
}

/// The check tests the answer of this plan in place of one that is not a Laplacian.
Plan stand_in_plan() {
  return Plan({.solver = "cholesky"});
}

/// Returns the memory for a further estimate by `plan`, beside the first sums and the best answer.
double bytes_beside_answer(const Plan& asked, Plan plan, const Workload& work) {
  constexpr int kMatricesOfAnswer = 2;
  if (!plan.solver->fallback.empty()) plan.solver = &linalg::solver_called(plan.solver->fallback);
  return (asked.summed() + kMatricesOfAnswer) * work.matrix_bytes() +
         plan.memory_bytes({work.nodes, work.ranks, work.samples, work.teams});
}

bool has_room(const Task& task, const Plan& plan, const SolveSettings& settings) {
  Workload work{task.correlation.nodes(), task.correlation.comm().size()};
  if (task.replay != nullptr) work.teams = task.replay->source.teams().count();
  return bytes_beside_answer(task.plan, plan, work) <= settings.available_bytes;
}

/// Estimates by any plan, from the whole record or a `part`, and sums whatever that needs.
Answer estimate_by(const Task& task, const Plan& plan, std::optional<parallel::Window> part = {}) {
  std::optional<Replay> replay;
  if (task.replay != nullptr) replay.emplace(*task.replay);
  if (part) replay->window = *part;
  const auto with_sums = [&](const Plan& of, const auto& use) {
    return !part && of.is_served_by(task.correlation) ? use(task.correlation)
                                                      : use(replay->moments(of.sums()));
  };
  Answer answer = with_sums(plan, [&](const Correlation& sums) {
    return estimate_network(
        {sums, plan, task.circumstances, task.progress, replay ? &*replay : nullptr});
  });
  if (!plan.directed || plan.estimator->directed) return answer;
  return with_sums(task.plan, [&](const Correlation& sums) {
    return in_units(with_directions(std::move(answer.estimate), sums), plan.estimator->units,
                    task.circumstances);
  });
}

/// The best answer so far, the plan that gave it, and what to tell the user of it.
struct BestSoFar {
  std::optional<Answer> answer;
  Plan plan;
  std::string report{};

  std::optional<Merit> merit() const {
    return answer ? std::optional(merit_of(*answer)) : std::nullopt;
  }
};

void hold_trial(const Task& task, const Remedy& remedy, const Plan& plan, BestSoFar& best) {
  task.progress(fmt::format("trying the estimator {}", remedy.estimator), 0);
  std::optional<Answer> trial = if_data_allows([&] { return estimate_by(task, plan); });
  if (!trial) return;
  Comparison comparison{best.merit(), merit_of(*trial)};
  if (best.answer) {
    comparison.overlap = overlap(links_of(*best.answer), links_of(*trial), trial->estimate);
  }
  const Decision decision = remedy.judge(comparison);
  if (decision.replaces || best.report.empty()) best.report = decision.report;
  if (!decision.replaces) return;
  if (best.answer) {
    // What an earlier answer has found out about the record holds for the new one too.
    Estimate& earlier = best.answer->estimate;
    trial->estimate.workings.common_mode = earlier.workings.common_mode;
    if (comparison.best->has_distinct_peaks() && comparison.best->common_inputs > 0) {
      trial->estimate.check.common_inputs = std::move(earlier.check.common_inputs);
    }
  }
  best.answer = std::move(trial);
  best.plan = plan;
}

void try_remedies(const Task& task, const SolveSettings& settings, const ModelCheck* check,
                  BestSoFar& best) {
  const Correlation& sums = task.correlation;
  const double samples = sums.samples > 0 ? static_cast<double>(sums.samples) : HUGE_VAL;
  const Diagnosis diagnosis{check, task.locking, task.plan.directed, samples / sums.nodes()};
  std::vector<std::string_view> skipped;
  for (const Remedy& remedy : remedies()) {
    if (!is_eligible(remedy, task.plan, check != nullptr, task.circumstances.phases)) continue;
    Plan plan = task.plan.with_estimator(remedy.estimator);
    remedy.adjust(plan, diagnosis);
    const bool has_samples =
        task.replay != nullptr || (plan.is_served_by(sums) && !plan.estimator->replays);
    const bool can_run = has_samples && has_room(task, plan, settings);
    if (!can_run && remedy.is_recommended && best.report.empty() && sums.samples > 0) {
      best.report = worded("`estimator {}` may do better{}", remedy.estimator,
                           has_samples ? ", but needs more memory than there is" : "");
    }
    if (!has_samples || !remedy.applies(diagnosis, best.merit())) continue;
    can_run ? hold_trial(task, remedy, plan, best) : skipped.push_back(remedy.estimator);
    if (can_run && best.answer && remedy.suffices(*best.merit())) break;
  }
  if (skipped.empty() || !best.answer) return;
  best.answer->estimate.warnings.add({NoteKind::kLowMemory,
                                      "there was too little memory to try the remedies by {}, "
                                      "which may do better; `dry-run` tells the need",
                                      fmt::join(skipped, ", ")});
}

/// Returns the F1 score between the links that the two halves of the record give by the best plan.
std::optional<double> repeatability(const Task& task, const SolveSettings& settings,
                                    const BestSoFar& best) {
  if (task.replay == nullptr || !has_room(task, best.plan, settings)) return std::nullopt;
  std::array<LinkSelection, 2> links;
  bool sees_links = false;
  for (const int index : {0, 1}) {
    const parallel::Window part = task.replay->source.extent().half(index);
    const std::optional<Answer> half =
        if_data_allows([&] { return estimate_by(task, best.plan, part); });
    if (!half) return std::nullopt;
    links[index] = links_of(*half);
    sees_links = sees_links || half->model.sees_links();
  }
  if (sees_links) return overlap(links[0], links[1], best.answer->estimate).f1();
  return best.answer->model.sees_links() ? std::optional(0.0) : std::nullopt;
}

ModelCheck check_of(const Task& task, const CheckStatistics& statistics, Answer* answer) {
  task.progress("checking the model", 0);
  if (task.plan.estimator->gives_laplacian) return check_model(task, statistics, answer);
  const std::optional<Answer> stand_in =
      if_data_allows([&] { return estimate_by(task, stand_in_plan()); });
  if (stand_in) answer->estimate.workings.common_mode = stand_in->estimate.workings.common_mode;
  return check_model(task, statistics, stand_in ? &*stand_in : nullptr);
}

void respond_to_failure(const Task& task, const SolveSettings& settings, ModelCheck& check,
                        BestSoFar& best) {
  if (task.plan.estimator->on_failure == OnFailure::kAdvise) {
    check.remedy = worded("`estimator auto` would choose what suits such data");
    return;
  }
  // Another estimator would hide a channel that is made of others, and not cure it. Very different
  // scales can make a sound inverse look like that.
  const bool has_derived_channel =
      best.answer && is_degenerate(best.answer->estimate) && !fails(check, "scales");
  if (!has_derived_channel) try_remedies(task, settings, &check, best);
  if (!best.answer) return;
  check.remedy = best.report;
  check.repeatability = repeatability(task, settings, best);
  check.common_inputs = std::move(best.answer->estimate.check.common_inputs);
}

}  // namespace

Answer solve(const Task& task, const SolveSettings& settings, std::optional<Answer> first) {
  const bool is_checked = settings.statistics != nullptr;
  BestSoFar best{std::move(first), task.plan};
  std::exception_ptr refusal;
  try {
    if (!best.answer) best.answer = estimate_network(task);
  } catch (const Error& error) {
    // The logarithm of `lagged` may refuse a recording that suits a remedy.
    if (!is_checked || !task.plan.directed || error.kind() != ErrorKind::kData) throw;
    refusal = std::current_exception();
  }
  if (!is_checked) {
    try_remedies(task, settings, nullptr, best);
    return std::move(*best.answer);
  }
  ModelCheck check = check_of(task, *settings.statistics, best.answer ? &*best.answer : nullptr);
  if (!check.causes.empty()) respond_to_failure(task, settings, check, best);
  if (!best.answer) std::rethrow_exception(refusal);
  best.answer->estimate.check = std::move(check);
  return std::move(*best.answer);
}

double most_bytes_to_solve(const Plan& plan, const Workload& work, bool is_checked,
                           bool has_phases) {
  double bytes = plan.memory_bytes(work);
  const auto allow_for = [&](const Plan& further) {
    bytes = std::max(bytes, bytes_beside_answer(plan, further, work));
  };
  // The check inverts the covariance matrix again, and each half takes the plan again.
  if (is_checked && plan.summed() > 0) allow_for(stand_in_plan());
  if (is_checked && plan.estimator->on_failure != OnFailure::kAdvise) allow_for(plan);
  for (const Remedy& remedy : remedies()) {
    if (!is_eligible(remedy, plan, is_checked, has_phases)) continue;
    allow_for(plan.with_estimator(remedy.estimator));
  }
  return bytes + (is_checked ? CheckStatistics::kBytesPerNode * work.nodes : 0);
}

}  // namespace noise2net::inference
