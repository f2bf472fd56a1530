#include "study/ensemble/simulate_and_estimate.hpp"

#include "inference/moments/sample_store.hpp"
#include "study/ensemble/run_solver.hpp"
#include "study/ensemble/stages.hpp"
#include "study/pipeline/departures.hpp"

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

/// Simulates until a stage has a clear answer, which it returns, or else to the limit.
std::optional<StageResult> sample_in_stages(Sampling& sampling, const Stages& stages,
                                            RunSolver& solver, EstimatorWatch& watch) {
  for (sampling.finish_stage(); sampling.times() < stages.most_times; sampling.finish_stage()) {
    const std::int64_t times = sampling.times();
    watch.begin(fmt::format("a record of {} samples", times * sampling.source.extent().segments));
    std::optional<StageResult> stage = inference::if_data_allows([&] {
      inference::Correlation sums = sampling.chain.sums()->so_far();
      inference::Answer answer = solver.answer_of_stage(sums, times);
      return StageResult{std::move(sums), std::move(answer)};
    });
    const std::optional next = stages.next(times, stage ? &stage->answer : nullptr);
    sampling.clock.charge("checks");
    if (!next) return stage;
    watch.end_check();
    if (inference::SampleStore* const kept = sampling.chain.sums()->kept()) {
      kept->likely_pairs = Stages::likely_pairs(stage ? &stage->answer : nullptr);
    }
    stage.reset();
    sampling.simulation->sample_until(*next);
  }
  return std::nullopt;
}

/// Returns why a run that stops by itself has not reached its target.
Note target_warning(bool is_at_limit, std::int64_t samples, double target) {
  if (is_at_limit) {
    return {NoteKind::kTargetMissed,
            "the run came to `max-samples {}` without an answer that meets `target-errors {:g}`",
            samples, target};
  }
  return {NoteKind::kTargetMissed,
          "the run stopped at {} samples, as it expects few errors; but it does not fit the model, "
          "so it cannot confirm `target-errors {:g}`",
          samples, target};
}

}  // namespace

Outcome simulate_and_estimate(const linalg::Grid& grid, const Experiment& experiment,
                              const Plan& plan, RunCheckpoint* checkpoint,
                              inference::ScreenStore* screens, EstimatorWatch& watch,
                              bool needs_standard_errors, const Observer& observer,
                              PhaseClock& clock) {
  const Options& options = experiment.options;
  const std::int64_t most = experiment.schedule.times;
  const Stages stages{options.stopping.target_errors, most};
  const std::int64_t first_times =
      options.stops_by_itself() ? stages.first(plan, experiment) : most;
  SimulationSource source(Ensemble(grid.comm(), experiment, /*infers=*/true, observer), observer);
  clock.charge("network");
  RunSolver solver(grid, source, plan, screens, observer, clock);
  std::unique_ptr<Sampling> sampling(
      new Sampling{source,
                   checkpoint,
                   clock,
                   {grid, source.teams().team(), source.ownership(), sums_for(plan, checkpoint),
                    solver.preparation(first_times)}});
  sampling->start(first_times);
  std::optional<StageResult> stage = sample_in_stages(*sampling, stages, solver, watch);

  inference::Correlation correlation =
      stage ? std::move(stage->correlation) : std::move(*sampling->chain.sums()).finish();
  const std::int64_t times = sampling->times();
  io::Attributes counters = source.ensemble().counters(sampling->simulation->integrator());
  sampling.reset();  // frees its memory for the estimator
  clock.charge("correlation");
  if (!stage) watch.begin();
  std::optional<inference::Answer> of_stage;
  if (stage) of_stage = std::move(stage->answer);
  inference::Answer answer = solver.final_answer(correlation, times, std::move(of_stage));
  if (needs_standard_errors) {
    answer = solver.with_block_errors(std::move(answer), correlation, times);
  }
  std::optional<bool> reached;
  if (options.stops_by_itself()) {
    reached = (times < most || stages.is_clear(answer)) && !answer.estimate.check.failed();
  }
  if (reached == false) {
    answer.estimate.warnings.add(
        target_warning(times == most, times * options.dynamics.replicas, stages.target));
  }
  if (!answer.estimate.check.failed()) answer.estimate.warnings.add_all(blind_spots_of(options));
  clock.charge("inversion");
  return {std::move(correlation), std::move(answer),  times, reached,
          source.teams().count(), std::move(counters)};
}

}  // namespace noise2net::study
