#include "study/ensemble/inquiry.hpp"

#include "study/ensemble/sampling.hpp"
#include "study/ensemble/stages.hpp"

namespace noise2net::study {
namespace {

struct Check {
  inference::Correlation correlation;
  inference::Answer answer;
};

/// Nothing, if the record is still too short for the estimator.
std::optional<Check> check_sums(inference::CorrelationAccumulator& sums, const Plan& plan,
                                const inference::RecordingInfo& known) try {
  inference::Correlation correlation = sums.so_far();
  inference::Answer answer = estimate(correlation, plan, known, {});
  return Check{std::move(correlation), std::move(answer)};
} catch (const Error& error) {
  if (error.kind() != ErrorKind::kData && error.kind() != ErrorKind::kComputation) throw;
  return std::nullopt;
}

/// Whether the plan itself would only do the same again.
bool is_final(const inference::Answer& checked, const Plan& plan) {
  const inference::EstimateInfo& workings = checked.estimate.workings;
  const bool is_clean = checked.model.outlook().errors < inference::kCleanErrors;
  return (workings.solver.empty() || workings.solver == plan.solver->name) &&
         (workings.estimator == plan.estimator->name || is_clean);
}

/// Simulates the same trajectories anew for each pass. `alone` must have one team.
inference::Replay replay_of(const linalg::Grid& grid, const Experiment& alone,
                            const Observer& observer) {
  const auto ensemble = std::make_shared<Ensemble>(grid.comm(), alone, /*infers=*/true, observer);
  const auto read = [ensemble, &observer](std::string_view task, const auto& take) {
    dynamics::Simulation simulation = ensemble->start(ensemble->experiment().schedule);
    while (!simulation.finished()) {
      take(parallel::Stretch{simulation.next_panel()});
      observer.progress(task, simulation.fraction_done());
    }
  };
  return {&grid, ensemble->ownership(), {.period = inference::kTurn}, read};
}

}  // namespace

inference::RecordingInfo circumstances_of(const Experiment& experiment) {
  const dynamics::Settings& settings = experiment.options.dynamics;
  return {inference::Scale{settings.coupling, settings.mean_noise()}, settings.interval,
          experiment.model.is_phase, settings.measurement_noise > 0};
}

Outcome inquire(const linalg::Grid& grid, const Experiment& experiment, const Plan& plan,
                RunCheckpoint* checkpoint, EstimatorWatch& watch, const Observer& observer,
                PhaseClock& clock) {
  const Options& options = experiment.options;
  const inference::RecordingInfo known = circumstances_of(experiment);
  const std::int64_t most = experiment.schedule.times;
  const Stages stages(options.stopping, experiment.graph.nodes(), options.dynamics.replicas, most);
  std::optional<Sampling> sampling;
  sampling.emplace(grid, experiment, plan, options.stops_by_itself() ? stages.first(plan) : most,
                   checkpoint, observer, clock);
  const Plan for_checks = Stages::for_checks(plan, !options.dynamics.noise_max);
  std::optional<Check> check;
  for (sampling->finish_stage(); sampling->times() < most; sampling->finish_stage()) {
    watch.begin(
        fmt::format("a record of {} samples", sampling->times() * options.dynamics.replicas));
    check = check_sums(sampling->sums(), for_checks, known);
    const std::optional next = stages.next(sampling->times(), check ? &check->answer : nullptr);
    clock.charge("checks");
    if (!next) break;
    watch.end_check();
    check.reset();
    sampling->extend(*next);
  }

  inference::Correlation correlation =
      check ? std::move(check->correlation) : std::move(sampling->sums()).finish();
  const std::int64_t times = sampling->times();
  const int teams = sampling->teams();
  io::Attributes counters = sampling->counters();
  sampling.reset();
  clock.charge("correlation");
  if (!check) watch.begin();
  if (check && parallel::any(grid.comm(), !is_final(check->answer, plan))) check.reset();
  inference::Answer answer =
      check ? std::move(check->answer) : estimate(correlation, plan, known, observer);
  std::optional<Experiment> alone;
  inference::allow_for_unlocked_phases(answer, correlation, plan, known, [&] {
    alone = experiment;
    alone->options.teams = 1;
    alone->schedule.times = times;
    return replay_of(grid, *alone, observer);
  });
  std::optional<bool> reached;
  if (options.stops_by_itself()) reached = times < most || stages.is_clear(answer);
  if (reached == false) {
    answer.estimate.warnings.add(
        {NoteKind::kTargetMissed,
         "the run came to `max-samples {}` without an answer that meets `target-errors {:g}`",
         times * options.dynamics.replicas, options.stopping.target_errors});
  }
  clock.charge("inversion");
  return {std::move(correlation), std::move(answer), times, reached, teams, std::move(counters)};
}

}  // namespace noise2net::study
