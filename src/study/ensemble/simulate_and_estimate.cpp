#include "study/ensemble/simulate_and_estimate.hpp"

#include "study/ensemble/simulation_source.hpp"
#include "study/ensemble/stages.hpp"
#include "study/pipeline/analysis.hpp"

namespace noise2net::study {
namespace {

/// Returns the sums that `plan` needs. A checkpoint's lag is kept, and need not be chosen again.
inference::SumsRequest sums_for(Plan plan, const RunCheckpoint* checkpoint) {
  if (checkpoint != nullptr && plan.lags() > 0 && !plan.method.lag) {
    plan.method.lag = checkpoint->saved_lag();
  }
  return plan.sums();
}

/// The state of a run's pass over its samples. Its members are collective.
struct Sampling {
  SimulationSource& source;
  RunCheckpoint* checkpoint;
  PhaseClock& clock;
  inference::SampleChain chain;
  /// The last pass has a simulation of its own, which stages extend and checkpoints save.
  std::optional<dynamics::Simulation> simulation{};
  bool goes_in_stages = false;

  /// Returns where the stage ends, in samples of each replica.
  std::int64_t times() const { return simulation->schedule().times; }

  /// Does the passes that come before the sums, and then goes on from the checkpoint, if any. The
  /// first stage ends at `first_times` samples of each replica, unless the checkpoint is later.
  void start(std::int64_t first_times) {
    clock.charge("network");
    for (; chain.sums() == nullptr; chain.next_pass()) {
      source.for_each({chain.task(), {.times = {0, chain.times_needed()}}},
                      [&](const parallel::Stretch& stretch) { chain.add(stretch.panel); });
      clock.charge("survey");
    }
    Ensemble& ensemble = source.ensemble();
    simulation.emplace(ensemble.start(ensemble.experiment().schedule));
    goes_in_stages = first_times < ensemble.experiment().schedule.times;
    simulation->sample_until(first_times);
    if (checkpoint != nullptr) checkpoint->attach(ensemble, *simulation, *chain.sums());
    clock.charge("network");
  }

  /// Simulates to the end of the stage.
  void finish_stage() {
    const std::int64_t samples = times() * source.extent().segments;
    const std::string task =
        goes_in_stages ? fmt::format("simulating up to {} samples", samples) : "simulating";
    const auto sum = [&](const parallel::Panel& panel) {
      clock.charge("integration");
      chain.add(panel);
      clock.charge("correlation");
    };
    source.run(*simulation, task, sum, [&] {
      clock.charge("correlation");  // the wait for the other teams
      if (checkpoint == nullptr) return;
      checkpoint->after_panel();
      clock.charge("checkpoint");
    });
  }
};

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
  const Stages stages{options.stopping.target_errors, most};
  SimulationSource source(Ensemble(grid.comm(), experiment, /*infers=*/true, observer), observer);
  inference::Preparation preparation;
  if (known.phases) preparation.conditioning.period = inference::kTurn;
  std::unique_ptr<Sampling> sampling(new Sampling{
      source,
      checkpoint,
      clock,
      {grid, source.teams().team(), source.ownership(), sums_for(plan, checkpoint), preparation}});
  sampling->start(options.stops_by_itself() ? stages.first(plan, experiment) : most);
  const Plan for_checks = Stages::for_checks(plan, !options.dynamics.noise_max);
  const Observer silent;
  std::optional<StageResult> stage;
  for (sampling->finish_stage(); sampling->times() < most; sampling->finish_stage()) {
    watch.begin(
        fmt::format("a record of {} samples", sampling->times() * options.dynamics.replicas));
    stage = inference::if_data_allows([&] {
      inference::Correlation sums = sampling->chain.sums()->so_far();
      inference::Answer answer =
          inference::estimate_network({sums, for_checks, known, silent.progress, nullptr, screens});
      return StageResult{std::move(sums), std::move(answer)};
    });
    const std::optional next = stages.next(sampling->times(), stage ? &stage->answer : nullptr);
    clock.charge("checks");
    if (!next) break;
    watch.end_check();
    stage.reset();
    sampling->simulation->sample_until(*next);
  }

  inference::Correlation correlation =
      stage ? std::move(stage->correlation) : std::move(*sampling->chain.sums()).finish();
  const std::int64_t times = sampling->times();
  io::Attributes counters = source.ensemble().counters(sampling->simulation->integrator());
  sampling.reset();  // frees its memory for the estimator
  source.end_at(times);
  clock.charge("correlation");
  if (!stage) watch.begin();
  std::optional<inference::Answer> first;
  if (stage && !parallel::any(grid.comm(), !is_final(stage->answer, plan))) {
    first = std::move(stage->answer);
  }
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
