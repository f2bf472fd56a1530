#include "study/ensemble/simulate_and_estimate.hpp"

#include "study/ensemble/sampling.hpp"
#include "study/ensemble/stages.hpp"
#include "study/pipeline/analysis.hpp"

namespace noise2net::study {
namespace {

/// The sums at the end of a stage, and the answer that they give.
struct StageResult {
  inference::Correlation correlation;
  inference::Answer answer;
};

/// Tells whether the answer of the last stage can serve as the final one.
bool is_final(const inference::Answer& answer, const Plan& plan) {
  const inference::EstimateInfo& workings = answer.estimate.workings;
  return (workings.solver.empty() || workings.solver == plan.solver->name) &&
         (workings.estimator == plan.estimator->name || inference::is_clean(answer.model));
}

}  // namespace

inference::RecordingInfo circumstances_of(const Experiment& experiment) {
  const dynamics::Settings& settings = experiment.options.dynamics;
  return {inference::Scale{settings.coupling, settings.mean_noise()}, settings.interval,
          experiment.model.is_phase, settings.measurement_noise > 0};
}

Outcome simulate_and_estimate(const linalg::Grid& grid, const Experiment& experiment,
                              const Plan& plan, RunCheckpoint* checkpoint,
                              inference::ScreenStore* screens, EstimatorWatch& watch,
                              const Observer& observer, PhaseClock& clock) {
  const Options& options = experiment.options;
  const inference::RecordingInfo known = circumstances_of(experiment);
  const std::int64_t most = experiment.schedule.times;
  const Stages stages(options.stopping, experiment.graph.nodes(), options.dynamics.replicas, most);
  SimulationSource source(Ensemble(grid.comm(), experiment, /*infers=*/true, observer), observer);
  inference::Preparation preparation;
  if (known.phases) preparation.conditioning.period = inference::kTurn;
  std::optional<Sampling> sampling;
  sampling.emplace(grid, source, plan, preparation,
                   options.stops_by_itself() ? stages.first(plan) : most, checkpoint, clock);
  const Plan for_checks = Stages::for_checks(plan, !options.dynamics.noise_max);
  const Observer silent;
  std::optional<StageResult> stage;
  for (sampling->finish_stage(); sampling->times() < most; sampling->finish_stage()) {
    watch.begin(
        fmt::format("a record of {} samples", sampling->times() * options.dynamics.replicas));
    stage = inference::if_data_allows([&] {
      inference::Correlation sums = sampling->sums().so_far();
      inference::Answer answer =
          inference::estimate_network({sums, for_checks, known, silent.progress, nullptr, screens});
      return StageResult{std::move(sums), std::move(answer)};
    });
    const std::optional next = stages.next(sampling->times(), stage ? &stage->answer : nullptr);
    clock.charge("checks");
    if (!next) break;
    watch.end_check();
    stage.reset();
    sampling->extend(*next);
  }

  inference::Correlation correlation =
      stage ? std::move(stage->correlation) : std::move(sampling->sums()).finish();
  const std::int64_t times = sampling->times();
  io::Attributes counters = sampling->counters();
  sampling.reset();
  source.end_at(times);
  clock.charge("correlation");
  if (!stage) watch.begin();
  std::optional<inference::Answer> first;
  if (stage && !parallel::any(grid.comm(), !is_final(stage->answer, plan)))
    first = std::move(stage->answer);
  stage.reset();
  const inference::Replay replay{grid, source, preparation};
  inference::Answer answer = solve({correlation, plan, known, observer.progress, &replay, screens},
                                   nullptr, observer, std::move(first));
  std::optional<bool> reached;
  if (options.stops_by_itself()) reached = times < most || stages.is_clear(answer);
  if (reached == false) {
    answer.estimate.warnings.add(
        {NoteKind::kTargetMissed,
         "the run came to `max-samples {}` without an answer that meets `target-errors {:g}`",
         times * options.dynamics.replicas, options.stopping.target_errors});
  }
  clock.charge("inversion");
  return {std::move(correlation), std::move(answer),  times, reached,
          source.teams().count(), std::move(counters)};
}

}  // namespace noise2net::study
