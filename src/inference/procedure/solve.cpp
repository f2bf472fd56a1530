#include "inference/procedure/solve.hpp"

#include <fmt/ranges.h>

#include "inference/answers/directions.hpp"
#include "inference/answers/yardstick.hpp"
#include "inference/procedure/further_estimates.hpp"
#include "inference/procedure/remedy.hpp"
#include "inference/statistics.hpp"
#include "inference/tuning/choice.hpp"

namespace noise2net::inference {
namespace {

bool is_eligible(const Remedy& remedy, const Plan& asked, bool has_phases) {
  return asked.estimator->on_failure == OnFailure::kRemedy &&
         (remedy.serves_directed || !asked.directed) && (has_phases || !remedy.needs_phases);
}

/// The check tests the answer of this plan in place of one that is not a Laplacian.
Plan stand_in_plan() {
  return Plan({}).for_comparison();
}

/// The best answer so far, the plan that gave it, and what to tell the user of it.
struct BestSoFar {
  std::optional<Answer> answer;
  Plan plan;
  std::string report{};
  double objection = 0;  ///< the highest score that a remedy has had against an answer
  std::optional<double> known_repeatability{};

  std::optional<Merit> merit() const {
    return answer ? std::optional(merit_of(*answer)) : std::nullopt;
  }
  std::optional<double> repeatability(const Task& task, const SolveSettings& settings) {
    if (!known_repeatability) {
      known_repeatability = inference::repeatability(task, plan, *answer, settings.available_bytes);
    }
    return known_repeatability;
  }
};

/// The lag is chosen by the nodes' autocorrelations, in which slow modes can hide fast ones. A
/// logarithm that loses those tells that it was too long.
void shorten_lag_while_damped(const Task& task, const SolveSettings& settings, BestSoFar& best) {
  if (task.plan.method.lag || task.replay == nullptr) return;
  while (best.answer->estimate.workings.is_damped) {
    Plan shorter = best.plan;
    shorter.method.lag = best.answer->estimate.workings.lags.front() / 2;
    if (shorter.method.lag == 0 || !has_room(task, shorter, settings.available_bytes)) return;
    std::optional<Answer> answer =
        if_data_allows([&] { return estimate_by(task, shorter, task.replay->window); });
    if (!answer) return;
    best = {std::move(answer), shorter};
  }
}

/// Tells whether rounding has added much to the variance that a node has given all the others. The
/// weights are then too low by about that share.
bool suffers_from_rounding(const Task& task, const Estimate& estimate) {
  const std::vector<double>& roundings = task.correlation.rounding_variances;
  if (roundings.empty() || task.plan.estimator->units != Units::kOfNoise) return false;
  const double to_precision =
      std::sqrt(static_cast<double>(task.correlation.samples)) / estimate.yardstick.factor;
  double worst = 0;
  for (std::size_t node = 0; node < roundings.size(); ++node) {
    worst = std::max(worst, roundings[node] * std::pow(estimate.scatter.amplitudes[node], 2));
  }
  return parallel::any(estimate.comm(), worst * to_precision > tuning::kHarmlessRoundingShare);
}

Solution solve_without_rounding(const Task& task, const SolveSettings& settings) {
  Plan plan = task.plan;
  plan.method.precision = "double";
  plan.precision = linalg::Precision::kDouble;
  const Correlation sums = task.replay->moments(plan.sums());
  return solve({sums, plan, task.circumstances, task.progress, task.replay}, settings);
}

/// Returns whether the search is over.
bool hold_trial(const Task& task, const SolveSettings& settings, const Remedy& remedy,
                const Plan& plan, const Diagnosis& diagnosis, BestSoFar& best) {
  task.progress(fmt::format("trying the estimator {}", remedy.estimator), 0);
  BestSoFar trial{if_data_allows([&] { return estimate_by(task, plan); }), plan};
  if (!trial.answer) return false;
  Estimate& estimate = trial.answer->estimate;
  Comparison comparison{best.merit(), *trial.merit(), {}, diagnosis, best.plan.estimator->name};
  if (best.answer) {
    const LinkSelection links = links_of(*best.answer);
    comparison.overlap = overlap(links, links_of(*trial.answer), estimate);
    if (comparison.trial.f1 == 0) comparison.best_clustering = clustering(links, estimate.nodes());
    if (remedy.compares_halves(comparison)) {
      comparison.best_repeatability = best.repeatability(task, settings).value_or(0);
      comparison.trial_repeatability = trial.repeatability(task, settings).value_or(0);
    }
  }
  const Decision decision = remedy.judge(comparison);
  if (decision.replaces || best.report.empty()) best.report = decision.report;
  best.objection = std::max(best.objection, decision.objection);
  if (!decision.replaces) return decision.is_final;
  if (best.answer) {
    // What an earlier answer has found out about the record holds for the new one too.
    Estimate& earlier = best.answer->estimate;
    estimate.workings.common_mode = earlier.workings.common_mode;
    if (comparison.best->has_distinct_peaks() && comparison.best->common_inputs > 0) {
      estimate.check.common_inputs = std::move(earlier.check.common_inputs);
    }
  }
  trial.report = best.report;
  trial.objection = std::max(best.objection, comparison.disagreement());
  best = std::move(trial);
  return decision.is_final;
}

Diagnosis diagnose(const Task& task, const SolveSettings& settings, const ModelCheck& check,
                   const BestSoFar& best) {
  const Correlation& sums = task.correlation;
  const double samples = sums.samples > 0 ? static_cast<double>(sums.samples) : HUGE_VAL;
  Diagnosis diagnosis{check,   task.locking,           task.plan.directed,
                      samples, samples / sums.nodes(), settings.law_is_known};
  diagnosis.suits_bands =
      best.answer && samples >= tuning::kSamplesToDenyLinks &&
      median_of(best.answer->estimate.scatter.memories) < tuning::kLongestMemoryInBands;
  return diagnosis;
}

/// Finds the character of the dynamics, if that has not been tried, and a regression is possible.
void look_at_dynamics(const Task& task, const SolveSettings& settings, Diagnosis& diagnosis) {
  if (std::exchange(diagnosis.has_looked_at_dynamics, true)) return;
  // A user who has set the lags has chosen the logarithm's model. Known measurement noise sets two.
  const Method& method = task.plan.method;
  const bool has_set_lags =
      method.lag || (method.two_lags && !task.circumstances.measurement_noise);
  const bool may_regress = !settings.law_is_known && task.replay != nullptr &&
                           task.plan.estimator->on_failure == OnFailure::kRemedy &&
                           !(task.plan.directed && has_set_lags);
  if (may_regress &&
      has_room(task, task.plan.with_estimator("regression"), settings.available_bytes)) {
    task.progress("looking at the dynamics", 0);
    diagnosis.character = if_data_allows([&] { return character_of(*task.replay); });
  }
}

void try_remedies(const Task& task, const SolveSettings& settings, Diagnosis& diagnosis,
                  BestSoFar& best) {
  const Correlation& sums = task.correlation;
  std::vector<std::string_view> skipped;
  bool is_settled = false;
  for (const Remedy& remedy : remedies()) {
    if (diagnosis.has_passed() && best.objection > 1 && !diagnosis.directed) break;
    if (remedy.needs_character(diagnosis, best.merit())) {
      look_at_dynamics(task, settings, diagnosis);
    }
    if (is_settled && !remedy.reopens(diagnosis)) continue;
    if (!is_eligible(remedy, task.plan, task.circumstances.phases)) continue;
    if (diagnosis.has_passed() && remedy.needs_failure) continue;
    Plan plan = task.plan.with_estimator(remedy.estimator);
    remedy.adjust(plan, diagnosis);
    const bool has_samples =
        task.replay != nullptr || (plan.is_served_by(sums) && !plan.estimator->replays);
    const bool can_run = has_samples && has_room(task, plan, settings.available_bytes);
    const bool is_missed = !can_run && remedy.is_recommended && !diagnosis.has_passed();
    if (is_missed && best.report.empty() && sums.samples > 0) {
      best.report = worded("`estimator {}` may do better{}", remedy.estimator,
                           has_samples ? ", but needs more memory than there is" : "");
    }
    if (!has_samples || !remedy.applies(diagnosis, best.merit())) continue;
    if (!can_run) skipped.push_back(remedy.estimator);
    is_settled = can_run && hold_trial(task, settings, remedy, plan, diagnosis, best);
  }
  if (skipped.empty() || !best.answer) return;
  best.answer->estimate.warnings.add({NoteKind::kLowMemory,
                                      "there was too little memory to try the remedies by {}, "
                                      "which may do better; `dry-run` tells the need",
                                      fmt::join(skipped, ", ")});
}

/// An undirected remedy lists a link both ways if it cannot tell the direction. Where that holds
/// for nearly all links, half of the arcs may be false, so the answer is given as pairs.
void admit_unknown_directions(const Task& task, BestSoFar& best) {
  if (!best.plan.directed || best.plan.estimator->directed) return;
  if (!best.answer->model.sees_links()) return;
  if (shows_directions(*best.answer)) {
    best.answer->estimate.warnings.add(
        {NoteKind::kSampling,
         "the samples are too slow to show all directions, so a link that is listed "
         "both ways may run one way only"});
    return;
  }
  const EstimateInfo workings = best.answer->estimate.workings;
  Notes warnings = std::move(best.answer->estimate.warnings);
  warnings.add({NoteKind::kSampling,
                "the samples are too slow to show directions, so the links are "
                "reported as pairs"});
  best.answer.reset();
  best.plan.directed = false;
  best.known_repeatability.reset();
  Estimate& pairs = best.answer.emplace(estimate_by(task, best.plan)).estimate;
  pairs.workings.estimator = workings.estimator;
  pairs.workings.form = workings.form;
  pairs.workings.common_mode = workings.common_mode;
  pairs.warnings = std::move(warnings);
}

void respond_to_check(const Task& task, const SolveSettings& settings, ModelCheck& check,
                      BestSoFar& best) {
  const bool has_failed = !check.causes.empty();
  // The check misses much of what directions need, so some remedies judge for themselves.
  // They would take the measurement noise, which two lags allow for, for a memory.
  const bool check_suffices = !task.plan.directed || task.plan.method.two_lags;
  if (!has_failed && check_suffices && is_clear(best.merit()) &&
      (best.merit()->linked_share < tuning::kImplausibleShare || passes(check, "fit"))) {
    return;
  }
  if (task.plan.estimator->on_failure == OnFailure::kAdvise) {
    if (has_failed) check.remedy = worded("`estimator auto` would choose what suits such data");
    return;
  }
  // Another estimator would hide a channel that is made of others, and not cure it. Very different
  // scales can make a sound inverse look like that.
  const bool has_derived_channel =
      best.answer && is_degenerate(best.answer->estimate) && !fails(check, "scales");
  if (!has_derived_channel) {
    Diagnosis diagnosis = diagnose(task, settings, check, best);
    if (task.plan.directed) look_at_dynamics(task, settings, diagnosis);
    const bool are_slow = diagnosis.samples_are_slow(best.merit());
    try_remedies(task, settings, diagnosis, best);
    if (!has_failed && best.objection > 1) {
      overrule(check, best.objection);
      // The first answer still stands, and now gets the remedies of any that has failed.
      if (best.plan.estimator == task.plan.estimator) try_remedies(task, settings, diagnosis, best);
    }
    if (are_slow && best.answer) admit_unknown_directions(task, best);
  }
  if (!best.answer) return;
  check.remedy = best.report;
  if (!check.causes.empty() && !settings.law_is_known) {
    check.repeatability = best.repeatability(task, settings);
  }
  check.common_inputs = std::move(best.answer->estimate.check.common_inputs);
}

}  // namespace

ModelCheck check_of(const Task& task, const CheckStatistics& statistics, Answer* answer) {
  task.progress("checking the model", 0);
  if (task.plan.estimator->gives_laplacian) return check_model(task, statistics, answer);
  const std::optional<Answer> stand_in =
      if_data_allows([&] { return estimate_by(task, stand_in_plan()); });
  if (stand_in) answer->estimate.workings.common_mode = stand_in->estimate.workings.common_mode;
  return check_model(task, statistics, stand_in ? &*stand_in : nullptr);
}

Solution solve(const Task& task, const SolveSettings& settings, std::optional<Answer> first) {
  BestSoFar best{std::move(first), task.plan};
  std::exception_ptr refusal;
  try {
    if (!best.answer) best.answer = estimate_network(task);
    shorten_lag_while_damped(task, settings, best);
  } catch (const Error& error) {
    // The logarithm of `lagged` may refuse a recording that suits a remedy.
    const bool has_remedies = task.plan.estimator->on_failure == OnFailure::kRemedy;
    if (!has_remedies || !task.plan.directed || error.kind() != ErrorKind::kData) throw;
    refusal = std::current_exception();
  }
  if (best.answer && suffers_from_rounding(task, best.answer->estimate)) {
    if (task.replay != nullptr && has_room(task, task.plan, settings.available_bytes)) {
      best.answer.reset();
      return solve_without_rounding(task, settings);
    }
    best.answer->estimate.warnings.add(
        {NoteKind::kNumerics,
         "the matrix is too ill-conditioned for `precision integer`, so the links may be wrong; "
         "use `precision double`"});
  }
  ModelCheck check = check_of(task, settings.statistics, best.answer ? &*best.answer : nullptr);
  respond_to_check(task, settings, check, best);
  if (!best.answer) std::rethrow_exception(refusal);
  best.answer->estimate.check = std::move(check);
  measure_noise(*best.answer, task.correlation, settings.statistics.steps);
  return {std::move(*best.answer), best.plan};
}

double most_bytes_to_solve(const Plan& plan, const Workload& work, bool law_is_known,
                           bool has_phases) {
  double bytes = plan.memory_bytes(work);
  const auto allow_for = [&](const Plan& further) {
    bytes = std::max(bytes, bytes_beside_answer(plan, further, work));
  };
  // The check inverts the covariance matrix again, and each half takes the plan again.
  if (plan.summed() > 0) allow_for(stand_in_plan());
  if (!law_is_known && plan.estimator->on_failure != OnFailure::kAdvise) allow_for(plan);
  for (const Remedy& remedy : remedies()) {
    const bool is_needless = law_is_known && remedy.estimator == "regression";
    if (is_needless || !is_eligible(remedy, plan, has_phases)) continue;
    allow_for(plan.with_estimator(remedy.estimator));
  }
  return bytes + CheckStatistics::bytes_for(work.nodes);
}

}  // namespace noise2net::inference
