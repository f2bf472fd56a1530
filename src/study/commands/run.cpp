#include "noise2net/study/run.hpp"

#include <array>
#include <memory>
#include <numeric>

#include "noise2net/dynamics/simulation.hpp"
#include "noise2net/graph/partition.hpp"
#include "noise2net/inference/lag_survey.hpp"
#include "noise2net/inference/phases.hpp"
#include "noise2net/io/series_writer.hpp"
#include "noise2net/parallel/collectives.hpp"
#include "noise2net/parallel/error.hpp"
#include "noise2net/study/footprint.hpp"
#include "noise2net/text/fields.hpp"
#include "parallel/ticker.hpp"
#include "study/checkpoints/late_stop.hpp"
#include "study/checkpoints/run_checkpoint.hpp"
#include "study/commands/run_of_sweep.hpp"
#include "study/files/paths.hpp"
#include "study/files/result_file.hpp"
#include "study/pipeline/analysis.hpp"

namespace noise2net::study {
namespace {

io::Attributes describe(const Experiment& experiment, io::Attributes attributes) {
  const io::Attributes options = attributes_of(experiment.options, kSimulationTopics);
  attributes.insert(attributes.end(), options.begin(), options.end());
  return attributes;
}

void write_true_noise(io::Hdf5File& file, const Experiment& experiment) {
  if (!experiment.options.dynamics.noise_max) return;
  std::vector<double> noise(experiment.graph.nodes());
  for (int node = 0; node < std::ssize(noise); ++node) {
    noise[node] = dynamics::noise_of(node, experiment.options.dynamics);
  }
  file.write("true_node_noise", noise);
}

/// From the start of the same trajectories, which are then simulated anew.
int choose_lag(const parallel::Communicator& comm, const Experiment& experiment,
               const parallel::Ownership& ownership, const Observer& observer) {
  dynamics::Schedule schedule = experiment.schedule;
  schedule.times = std::min<std::int64_t>(schedule.times, inference::LagSurvey::kTimes);
  dynamics::Simulation simulation(comm, experiment.graph, ownership, experiment.model,
                                  experiment.options.dynamics, schedule);
  inference::LagSurvey survey(comm, ownership.nodes(), ownership.owned.size());
  while (!simulation.finished()) {
    const parallel::Panel panel = simulation.next_panel();
    if (experiment.model.is_phase) inference::cut_circle(comm, panel);
    survey.add(panel);
    observer.progress("choosing the lag", simulation.fraction_done());
  }
  return survey.lag();
}

/// The links between ranks, and the bytes that all ranks send over them in a step.
io::Attributes halo_counters(const parallel::Communicator& comm, const graph::Graph& graph,
                             const parallel::Ownership& ownership,
                             const dynamics::Integrator& integrator) {
  const std::int64_t cut = std::ranges::count_if(graph.links, [&](const graph::Link& link) {
    return ownership.owner[link.source] != ownership.owner[link.target];
  });
  const auto bytes = static_cast<std::int64_t>(integrator.halo_bytes());
  return {{"edge_cut", cut},
          {"halo_bytes_per_step", parallel::reduced(comm, bytes, parallel::Reduction::kSum)}};
}

inference::Correlation correlate(const linalg::Grid& grid, const Experiment& experiment,
                                 std::optional<RunCheckpoint>& checkpoint, const Observer& observer,
                                 PhaseClock& clock, io::Attributes& counters) {
  const parallel::Communicator& comm = grid.comm();
  const parallel::Ownership ownership = graph::partition(comm, experiment.graph);
  dynamics::Simulation simulation(comm, experiment.graph, ownership, experiment.model,
                                  experiment.options.dynamics, experiment.schedule);
  counters = halo_counters(comm, experiment.graph, ownership, simulation.integrator());
  clock.charge("network");
  const inference::Wanted wanted = inference::sums_for(experiment.options.method, [&] {
    if (const auto saved = checkpoint ? checkpoint->saved_lag() : std::nullopt) return *saved;
    const int lag = choose_lag(comm, experiment, ownership, observer);
    clock.charge("survey");
    return lag;
  });
  inference::CorrelationAccumulator accumulator(grid, ownership, wanted);
  if (checkpoint) checkpoint->attach(ownership, simulation, accumulator);
  clock.charge("network");
  while (!simulation.finished()) {
    const parallel::Panel panel = simulation.next_panel();
    clock.charge("integration");
    if (experiment.model.is_phase) inference::cut_circle(comm, panel);
    accumulator.add(panel);
    clock.charge("correlation");
    observer.progress("simulating", simulation.fraction_done());
    if (checkpoint) {
      checkpoint->after_panel();
      clock.charge("checkpoint");
    }
  }
  inference::Correlation correlation = std::move(accumulator).finish();
  clock.charge("correlation");
  return correlation;
}

/// While it lives, a stop that falls due can abandon the run. Null if the observer cannot.
std::unique_ptr<parallel::Ticker> watch_for_stop(const parallel::Communicator& comm,
                                                 const CheckpointFile& file,
                                                 const Observer& observer) {
  using namespace std::chrono_literals;
  if (!observer.abandon) return nullptr;
  // A signal usually reaches all ranks, and then the root should be the one to speak.
  LateStop stop = comm.is_root() ? LateStop(observer) : LateStop(observer, 10s);
  return std::make_unique<parallel::Ticker>(50ms, [stop, &file]() mutable {
    if (!file.stop_is_due()) return;
    stop.insist(file.has_saved(), [&] { return file.stopped("100% is simulated"); });
  });
}

}  // namespace

void check_run(const Options& options) {
  const dynamics::Settings& settings = options.dynamics;
  dynamics::model_called(settings.model);
  dynamics::scheme_for(settings, false);
  if (settings.noise == 0) {
    throw bad_input("--noise must be positive: the links are found from the noise");
  }
  if (settings.samples && *settings.samples <= settings.replicas) {
    throw bad_input("--samples {} leaves each of {} one sample at most; raise it",
                    *settings.samples, text::counted(settings.replicas, "replica"));
  }
}

RunReport run(const parallel::Communicator& comm, const Options& options,
              const Observer& observer) {
  check_run(options);
  check_paths(comm, options, std::array{options.network}, observer);
  return run_checked(comm, options, observer);
}

RunReport run_checked(const parallel::Communicator& comm, const Options& options,
                      const Observer& observer, const SweepServices& sweep) {
  PhaseClock clock;
  std::optional<ResultFiles> files;
  const auto check_size = [&](int nodes) {
    check_job(comm, options, run_job(options, nodes), observer);
    files.emplace(comm, options, nodes);
  };
  Experiment experiment = prepare_experiment(comm, options, observer, check_size, sweep.network);
  std::optional<RunCheckpoint> checkpoint;
  if (!options.checkpoint.path.empty()) checkpoint.emplace(comm, options, experiment, observer);
  if (checkpoint && checkpoint->file().exists() && !options.output.empty()) {
    // A job that was abandoned while it wrote the matrices has left a large file.
    parallel::on_root(comm, [&] { io::remove_partial_files(options.output); });
  }

  const linalg::Grid grid(comm);
  io::Attributes counters;
  const inference::Correlation correlation =
      correlate(grid, experiment, checkpoint, observer, clock, counters);
  if (checkpoint) sweep.before_estimator(checkpoint->file().has_saved());
  auto watch = checkpoint ? watch_for_stop(comm, checkpoint->file(), observer) : nullptr;
  const dynamics::Settings& settings = experiment.options.dynamics;
  const inference::Circumstances known{inference::Scale{settings.coupling, settings.mean_noise()},
                                       settings.interval, experiment.model.is_phase,
                                       settings.measurement_noise > 0};
  const inference::Answer answer = estimate(correlation, options.method, known, observer);
  clock.charge("inversion");
  std::vector<int> nodes(experiment.graph.nodes());
  std::iota(nodes.begin(), nodes.end(), 0);
  Analysis analysis = analyse(correlation, answer, options.method.threshold, known.scale,
                              {nodes, experiment.graph.nodes()}, &experiment.graph, observer);
  clock.charge("threshold");

  files->write_matrices(correlation.matrix, answer.estimate);
  watch.reset();  // a job that is abandoned must not have left a result
  clock.charge("output");
  io::Attributes attributes = describe(experiment, provenance("run", comm, clock.times()));
  for (const io::Attributes& more :
       {attributes_of(experiment.options, std::array{Topic::kInference}), counters}) {
    attributes.insert(attributes.end(), more.begin(), more.end());
  }
  files->finish(analysis, experiment.graph.names, &experiment.graph, attributes, {},
                [&](io::Hdf5File& file) { write_true_noise(file, experiment); });
  clock.charge("output");
  return {std::move(experiment), std::move(analysis), clock.times()};
}

SimulationReport simulate(const parallel::Communicator& comm, const Options& options,
                          const Observer& observer) {
  PhaseClock clock;
  if (options.output.empty()) {
    throw bad_input("simulate needs a file for the series: add -o FILE.h5");
  }
  check_paths(comm, options, std::array{options.network}, observer);
  Experiment experiment = prepare_experiment(comm, options, observer, [&](int nodes) {
    check_job(comm, options, {.nodes = nodes, .simulates = true});
  });
  const dynamics::Settings& settings = experiment.options.dynamics;
  const graph::Graph& graph = experiment.graph;
  const double samples = static_cast<double>(experiment.schedule.times) * settings.replicas;
  io::PendingFile output(comm, options.output, options.force,
                         samples * graph.nodes() * sizeof(double));

  const parallel::Ownership ownership = graph::partition(comm, graph);
  dynamics::Simulation simulation(comm, graph, ownership, experiment.model, settings,
                                  experiment.schedule);
  io::SeriesWriter writer(comm, output.temporary(), ownership, settings.replicas,
                          experiment.schedule.times, io::parse_hints(options.io_hints));
  clock.charge("network");
  while (!simulation.finished()) {
    const parallel::Panel panel = simulation.next_panel();
    clock.charge("integration");
    writer.append(panel);
    clock.charge("output");
    observer.progress("simulating", simulation.fraction_done());
  }
  writer.close();
  parallel::on_root(comm, [&] {
    io::Hdf5File file = io::Hdf5File::open_to_write(output.temporary());
    file.write(describe(experiment, provenance("series", comm, clock.times())));
    file.write({{"phases", std::int64_t{experiment.model.is_phase}}});
    file.write("node_names", graph.names);
    write_truth(file, graph);
    write_true_noise(file, experiment);
    file.close();
  });
  output.commit();
  clock.charge("output");
  return {std::move(experiment), clock.times()};
}

Forecast forecast_run(const parallel::Communicator& comm, const Options& options, bool infers) {
  if (infers) check_run(options);
  const bool generated = graph::is_generator(options.network);
  Job job =
      run_job(options, generated ? options.recipe.nodes : load_network(comm, options, {}).nodes());
  job.infers = infers;
  return forecast(comm, options, job);
}

std::string_view version() {
  return NOISE2NET_VERSION;
}

}  // namespace noise2net::study
