#include "study/ensemble/simulate_and_estimate.hpp"
#include "study/files/definition.hpp"
#include "support/support.hpp"

namespace noise2net::test {
namespace {

/// The samples of each record that `replaying_estimator` has been given.
std::vector<std::int64_t> replayed_records;

/// Returns "pinv", preceded by a test that the replay gives the very sums that the task has.
inference::Estimator replaying_estimator() {
  inference::Estimator row = inference::estimator_called("pinv");
  row.replays = true;
  row.estimate = [](const inference::Task& task) {
    if (task.replay == nullptr) throw bad_option("there is no replay");
    const inference::Correlation again = task.replay->moments(task.plan.sums());
    EXPECT_EQ(again.samples, task.correlation.samples);
    EXPECT_EQ(task.replay->source.extent().samples, task.correlation.samples);
    EXPECT_LT(largest_difference(gathered(again.matrix), gathered(task.correlation.matrix)), 1e-10);
    replayed_records.push_back(again.samples);
    return inference::estimator_called("pinv").estimate(task);
  };
  return row;
}

study::Options run_to_replay() {
  study::Options options;
  options.recipe.nodes = 10;
  options.recipe.mean_degree = 4;
  options.dynamics.replicas = 4;
  options.dynamics.burn_in = 1;
  options.dynamics.measurement_noise = 1e-4;
  options.stopping = {.automatic = true, .target_errors = 1e-12, .max_samples = 12'000};
  return options;
}

void run_with_replay(const study::Options& options, const study::Observer& observer = {}) {
  const inference::Estimator row = replaying_estimator();
  study::Plan plan({.estimator = "pinv"});
  plan.estimator = &row;
  const study::Experiment experiment = study::prepare_experiment(world(), options, {}, [](int) {});
  const study::Outputs outputs = study::outputs_of(options);
  std::optional<study::RunCheckpoint> checkpoint;
  if (!options.checkpoint.path.empty()) {
    checkpoint.emplace(world(), outputs, study::definition_of_sums(options, experiment.graph), 0,
                       observer);
  }
  const study::SweepServices no_sweep;
  study::EstimatorWatch watch(world(), nullptr, observer, no_sweep);
  study::PhaseClock clock;
  const linalg::Grid grid(world());
  replayed_records.clear();
  study::simulate_and_estimate(grid, experiment, plan, checkpoint ? &*checkpoint : nullptr, nullptr,
                               watch, false, observer, clock);
}

}  // namespace

TEST(RunReplay, CoversTheSummedSamplesInEachStage) {
  for (const auto& [model, hidden] : {std::pair{"kuramoto", 0.0}, {"consensus", 0.2}}) {
    study::Options options = run_to_replay();
    options.dynamics.model = model;
    options.hidden = hidden;
    options.teams = std::min(world().size(), 2);
    run_with_replay(options);
    EXPECT_THAT(replayed_records, ElementsAre(8192, 12'000)) << model;
  }
}

TEST(RunReplay, CoversTheSamplesFromBeforeACheckpoint) {
  study::Options options = run_to_replay();
  options.checkpoint.path = scratch_path("replayed");
  study::Observer stopping;
  stopping.stop_requested = [panels = 0]() mutable { return ++panels > 3; };
  EXPECT_THAT(error_of([&] { run_with_replay(options, stopping); }), HasSubstr("is simulated"));
  EXPECT_THAT(replayed_records, IsEmpty());
  options.teams = std::min(world().size(), 2);
  run_with_replay(options);
  EXPECT_THAT(replayed_records, ElementsAre(8192, 12'000));
}

}  // namespace noise2net::test
