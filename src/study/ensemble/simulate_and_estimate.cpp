#include "study/ensemble/simulate_and_estimate.hpp"

#include "noise2net/text/fields.hpp"
#include "study/ensemble/check_samples.hpp"
#include "study/ensemble/simulation_source.hpp"
#include "study/ensemble/stages.hpp"
#include "study/pipeline/analysis.hpp"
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

/// Tells whether the answer of the last stage can serve as the final one.
bool is_final(const inference::Answer& answer, const Plan& plan) {
  const inference::EstimateInfo& workings = answer.estimate.workings;
  return (workings.solver.empty() || workings.solver == plan.solver->name) &&
         (workings.estimator == plan.estimator->name || inference::is_clean(answer.model));
}

/// Returns what the estimator may know of a simulation, which leaves out the network.
inference::RecordingInfo known_of(const Experiment& experiment) {
  const dynamics::Settings& settings = experiment.options.dynamics;
  return {scale_of(settings), settings.interval, experiment.model.is_phase,
          settings.measurement_noise > 0};
}

/// What a run knows of its samples beyond their sums. One that departs from the model is treated
/// like a recording: it keeps the nodes' mean, and is checked. All but `checks` are collective.
class Examiner {
 public:
  /// The arguments must outlive the object.
  Examiner(SimulationSource& source, const Observer& observer, PhaseClock& clock)
      : source_(source), observer_(observer), clock_(clock) {}

  bool checks() const { return departs_; }

  /// Returns null if the model is known to hold. The record has `times` samples of each replica.
  const inference::CheckStatistics* statistics(std::int64_t times) {
    if (!departs_) return nullptr;
    if (std::exchange(times_, times) != times) {
      statistics_ = statistics_for_check(source_.teams().all(), experiment_, times, observer_);
      clock_.charge("survey");
    }
    return &statistics_;
  }

  /// Says how to prepare the samples. Only the bands need the survey of `times` samples.
  inference::Preparation preparation(std::optional<std::int64_t> times) {
    if (experiment_.model.is_phase) return {{.period = inference::kTurn}};
    if (!departs_ || !times) return {.keeps_mean = departs_};
    const std::vector<int> order =
        parallel::all_gather(source_.teams().team(), source_.ownership().owned);
    return {.keeps_mean = true, .facts = picked(statistics(*times)->facts, order)};
  }

 private:
  SimulationSource& source_;
  const Observer& observer_;
  PhaseClock& clock_;
  const Experiment& experiment_ = source_.ensemble().experiment();
  bool departs_ = departs_from_model(experiment_.options, experiment_.graph);
  std::int64_t times_ = 0;
  inference::CheckStatistics statistics_;
};

/// Simulates until a stage has a clear answer, which it returns, or else to the limit.
std::optional<StageResult> sample_in_stages(Sampling& sampling, const Plan& plan,
                                            const Stages& stages, Examiner& examiner,
                                            inference::ScreenStore* screens,
                                            EstimatorWatch& watch) {
  const Experiment& experiment = sampling.source.ensemble().experiment();
  const dynamics::Settings& settings = experiment.options.dynamics;
  const inference::RecordingInfo known = known_of(experiment);
  const Plan for_checks = Stages::for_checks(plan, !settings.noise_max);
  const Observer silent;
  for (sampling.finish_stage(); sampling.times() < stages.most_times; sampling.finish_stage()) {
    const std::int64_t times = sampling.times();
    watch.begin(fmt::format("a record of {} samples", times * settings.replicas));
    std::optional<StageResult> stage = inference::if_data_allows([&] {
      inference::Correlation sums = sampling.chain.sums()->so_far();
      const inference::Task task{sums, for_checks, known, silent.progress, nullptr, screens};
      inference::Answer answer = inference::estimate_network(task);
      sampling.clock.charge("checks");
      if (examiner.checks() && stages.is_clear(answer)) {
        answer = solve(task, examiner.statistics(times), silent, std::move(answer));
      }
      return StageResult{std::move(sums), std::move(answer)};
    });
    const std::optional next = stages.next(times, stage ? &stage->answer : nullptr);
    sampling.clock.charge("checks");
    if (!next) return stage;
    watch.end_check();
    stage.reset();
    sampling.simulation->sample_until(*next);
  }
  return std::nullopt;
}

/// Returns why a run that stops by itself has not reached its target.
Note target_warning(const inference::Answer& answer, std::int64_t samples, double target) {
  if (answer.estimate.check.failed()) {
    return {NoteKind::kTargetMissed,
            "`samples auto` cannot judge the errors of a run that does not fit the model; it took "
            "{} samples, and a number in place of auto may save time",
            samples};
  }
  return {NoteKind::kTargetMissed,
          "the run came to `max-samples {}` without an answer that meets `target-errors {:g}`",
          samples, target};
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

Outcome simulate_and_estimate(const linalg::Grid& grid, const Experiment& experiment,
                              const Plan& plan, RunCheckpoint* checkpoint,
                              inference::ScreenStore* screens, EstimatorWatch& watch,
                              const Observer& observer, PhaseClock& clock) {
  const Options& options = experiment.options;
  const Stages stages{options.stopping.target_errors, experiment.schedule.times};
  const std::int64_t first_times =
      options.stops_by_itself() ? stages.first(plan, experiment) : stages.most_times;
  SimulationSource source(Ensemble(grid.comm(), experiment, /*infers=*/true, observer), observer);
  clock.charge("network");
  Examiner examiner(source, observer, clock);
  std::unique_ptr<Sampling> sampling(new Sampling{
      source,
      checkpoint,
      clock,
      {grid, source.teams().team(), source.ownership(), sums_for(plan, checkpoint),
       examiner.preparation(plan.bands() > 0 ? std::optional(first_times) : std::nullopt)}});
  sampling->start(first_times);
  std::optional<StageResult> stage =
      sample_in_stages(*sampling, plan, stages, examiner, screens, watch);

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
  const inference::Preparation preparation = examiner.preparation(times);
  const inference::Replay replay{grid, source, preparation};
  inference::Answer answer =
      solve({correlation, plan, known_of(experiment), observer.progress, &replay, screens},
            examiner.statistics(times), observer, std::move(first));
  if (examiner.checks()) warn_of_dependence(answer.estimate, experiment);
  std::optional<bool> reached;
  if (options.stops_by_itself()) {
    reached = times < stages.most_times ? !answer.estimate.check.failed() : stages.is_clear(answer);
  }
  if (reached == false) {
    answer.estimate.warnings.add(
        target_warning(answer, times * options.dynamics.replicas, stages.target));
  }
  clock.charge("inversion");
  return {std::move(correlation), std::move(answer),  times, reached,
          source.teams().count(), std::move(counters)};
}

}  // namespace noise2net::study
