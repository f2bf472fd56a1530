#include "study/ensemble/run_solver.hpp"

#include "inference/procedure/block_errors.hpp"
#include "noise2net/text/fields.hpp"
#include "study/ensemble/check_samples.hpp"
#include "study/ensemble/stages.hpp"
#include "study/pipeline/analysis.hpp"
#include "study/pipeline/departures.hpp"
#include "study/pipeline/room.hpp"

namespace noise2net::study {
namespace {

/// Tells whether the answer of the last stage can serve as that of the `plan`.
bool is_final(const inference::Answer& answer, const Plan& plan) {
  const inference::EstimateInfo& workings = answer.estimate.workings;
  return (workings.solver.empty() || workings.solver == plan.solver->name) &&
         (workings.estimator == plan.estimator->name || inference::is_clean(answer.model));
}

void warn_of_dependence(inference::Estimate& estimate, const Experiment& experiment) {
  if (estimate.dependent_nodes.empty()) return;
  const NodeSplit split(experiment.options, experiment.graph.nodes());
  const std::vector<int> nodes = picked(split.observed, estimate.dependent_nodes);
  estimate.warnings.add({NoteKind::kDependentChannels,
                         "the other nodes all but determine {}, as when nodes are synchronised or "
                         "have little noise of their own; that spoils the links",
                         text::first_few(picked(experiment.graph.names, nodes))});
}

}  // namespace

RunSolver::RunSolver(const linalg::Grid& grid, SimulationSource& source, const Plan& plan,
                     inference::ScreenStore* screens, const Observer& observer, PhaseClock& clock)
    : grid_(grid),
      source_(source),
      plan_(plan),
      screens_(screens),
      observer_(observer),
      clock_(clock),
      experiment_(source.ensemble().experiment()),
      departs_(departs_from_model(experiment_.options)) {
  const dynamics::Settings& settings = experiment_.options.dynamics;
  known_ = {scale_of(settings), settings.interval, experiment_.model.is_phase,
            settings.measurement_noise > 0};
  known_.signs = signs_of(experiment_.options);
  // Only typed equations may have a leak, which a short record could otherwise be taken to show.
  if (!experiment_.model.is_typed()) known_.inverse = inference::Inverse::kPseudo;
}

inference::Preparation RunSolver::preparation(std::int64_t times) {
  // Only the bands need a survey, by which they tame heavy tails.
  return preparation_with(departs_ && plan_.bands() > 0 ? statistics(times)
                                                        : inference::CheckStatistics{});
}

inference::Preparation RunSolver::preparation_with(
    const inference::CheckStatistics& statistics) const {
  if (known_.phases) return {.conditioning = {.period = inference::kTurn}};
  if (!departs_ || statistics.facts.empty()) return {.keeps_mean = departs_};
  const std::vector<int> in_rank_order =
      parallel::all_gather(source_.teams().team(), source_.ownership().owned);
  return {.keeps_mean = true, .facts = picked(statistics.facts, in_rank_order)};
}

inference::CheckStatistics RunSolver::statistics(std::int64_t times) {
  inference::CheckStatistics gathered =
      statistics_for_check(grid_.comm(), experiment_, times, observer_);
  clock_.charge("survey");
  return gathered;
}

inference::Replay RunSolver::replay_until(std::int64_t times,
                                          const inference::Preparation& prepared) {
  source_.end_at(times);
  return {grid_, source_, prepared};
}

inference::Answer RunSolver::solved(const inference::Correlation& sums, std::int64_t times,
                                    std::optional<inference::Answer> first) {
  if (!is_checked(experiment_.options)) {
    if (first) return std::move(*first);
    return inference::estimate_network(
        {sums, plan_, known_, observer_.progress, nullptr, screens_});
  }
  const inference::CheckStatistics for_check = statistics(times);
  last_preparation_ = preparation_with(for_check);
  const inference::Replay replay = replay_until(times, last_preparation_);
  inference::Solution answer =
      solve({sums, plan_, known_, observer_.progress, &replay, screens_},
            {.statistics = for_check, .law_is_known = !departs_}, observer_, std::move(first));
  last_plan_ = answer.plan;
  const bool distorts_lags = experiment_.options.dynamics.scheme == "leimkuhler-matthews";
  if (distorts_lags && !answer.estimate.workings.lags.empty()) {
    answer.estimate.warnings.add(distorted_lags_warning());
  }
  if (!departs_) return answer;
  warn_of_dependence(answer.estimate, experiment_);
  if (answer.estimate.check.verdict == inference::ModelCheck::Verdict::kUnknown) {
    answer.estimate.warnings.add(
        {NoteKind::kBlindSpot,
         "{} samples of each replica are too few to check the model, so the expected errors are "
         "only a lower bound; raise `samples`, or lower `replicas`",
         times});
  }
  return answer;
}

inference::Answer RunSolver::answer_of_stage(const inference::Correlation& sums,
                                             std::int64_t times) {
  // A cheaper estimate would say nothing of the errors that a remedy makes.
  if (departs_) return solved(sums, times);
  const Plan cheaper = Stages::for_checks(plan_, !experiment_.options.dynamics.noise_max);
  const inference::Preparation prepared = preparation_with({});
  const inference::Replay replay = replay_until(times, prepared);
  const Observer silent;
  return inference::estimate_network({sums, cheaper, known_, silent.progress, &replay, screens_});
}

inference::Answer RunSolver::final_answer(const inference::Correlation& sums, std::int64_t times,
                                          std::optional<inference::Answer> of_stage) {
  if (of_stage && departs_) return std::move(*of_stage);
  if (of_stage && parallel::any(grid_.comm(), !is_final(*of_stage, plan_))) of_stage.reset();
  return solved(sums, times, std::move(of_stage));
}

// A block of replicas takes as long to simulate as all of them, so the blocks are cut from the
// start of the record, and are only as long as they need to be.
inference::Answer RunSolver::with_block_errors(inference::Answer answer,
                                               const inference::Correlation& sums,
                                               std::int64_t times) {
  constexpr std::int64_t kEnoughSamples = 16'000;
  constexpr std::int64_t kEnoughPerNode = 64;
  const std::int64_t enough = std::max(kEnoughSamples, kEnoughPerNode * sums.nodes());
  const inference::Replay replay = replay_until(
      std::min(times, std::max(times / 8, enough / experiment_.options.dynamics.replicas)),
      last_preparation_);
  inference::Solution solution{std::move(answer), last_plan_};
  measure_block_errors({sums, plan_, known_, observer_.progress, &replay}, solution,
                       bytes_for_inference(grid_.comm(), sums.nodes()));
  return {std::move(solution.estimate), std::move(solution.model)};
}

}  // namespace noise2net::study
