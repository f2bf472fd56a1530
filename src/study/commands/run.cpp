#include "noise2net/study/run.hpp"

#include <array>
#include <memory>

#include "noise2net/graph/partition.hpp"
#include "noise2net/io/series_writer.hpp"
#include "noise2net/parallel/collectives.hpp"
#include "noise2net/study/footprint.hpp"
#include "noise2net/text/fields.hpp"
#include "noise2net/version.hpp"
#include "parallel/process/ticker.hpp"
#include "study/checkpoints/late_stop.hpp"
#include "study/checkpoints/run_checkpoint.hpp"
#include "study/files/definition.hpp"
#include "study/files/result_file.hpp"
#include "study/options/usage.hpp"
#include "study/pipeline/steps.hpp"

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

/// Each pass of the chain simulates the same trajectories anew, as far as it needs them.
inference::Correlation correlate(const linalg::Grid& grid, const Experiment& experiment, Plan plan,
                                 std::optional<RunCheckpoint>& checkpoint, const Observer& observer,
                                 PhaseClock& clock, io::Attributes& counters) {
  const parallel::Communicator& comm = grid.comm();
  const parallel::Ownership ownership = graph::partition(comm, experiment.graph);
  if (checkpoint && plan.lags() > 0 && !plan.method.lag) plan.method.lag = checkpoint->saved_lag();
  Conditioning conditioning;
  if (experiment.model.is_phase) conditioning.period = inference::kTurn;
  inference::SampleChain chain(grid, ownership, plan, conditioning, /*keeps_mean=*/false);
  do {
    dynamics::Schedule schedule = experiment.schedule;
    schedule.times = std::min(schedule.times, chain.times_needed());
    dynamics::Simulation simulation(comm, experiment.graph, ownership, experiment.model,
                                    experiment.options.dynamics, schedule);
    counters = halo_counters(comm, experiment.graph, ownership, simulation.integrator());
    const bool sums = chain.sums() != nullptr;
    if (sums && checkpoint) checkpoint->attach(ownership, schedule, simulation, *chain.sums());
    clock.charge("network");
    while (!simulation.finished()) {
      const parallel::Panel panel = simulation.next_panel();
      clock.charge(sums ? "integration" : "survey");
      chain.add(panel);
      clock.charge(sums ? "correlation" : "survey");
      observer.progress(sums ? "simulating" : chain.task(), simulation.fraction_done());
      if (!sums || !checkpoint) continue;
      checkpoint->after_panel();
      clock.charge("checkpoint");
    }
  } while (chain.next_pass());
  inference::Correlation correlation = std::move(*chain.sums()).finish();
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
    throw bad_option("`noise` must be positive: the links are found from the noise");
  }
  if (settings.samples && *settings.samples <= settings.replicas) {
    throw bad_option("`samples {}` leaves each of {} one sample at most; raise it",
                     *settings.samples, text::counted(settings.replicas, "replica"));
  }
}

RunReport run(const parallel::Communicator& comm, const Options& options,
              const Observer& observer) {
  check_run(options);
  check_paths(comm, outputs_of(options), std::array{options.network}, observer);
  Usage(kRunScope).add(options, Input::kSimulation).warn(observer);
  return run_checked(comm, options, observer);
}

RunReport run_checked(const parallel::Communicator& comm, const Options& options,
                      const Observer& observer, const SweepServices& sweep) {
  PhaseClock clock;
  const Plan plan = plan_of(options);
  const Outputs outputs = outputs_of(options);
  std::optional<ResultFiles> files;
  const auto check_size = [&](int nodes) {
    check_job(comm, options, run_job(options, nodes), observer);
    files.emplace(comm, outputs, *plan.estimator, nodes);
  };
  Experiment experiment = prepare_experiment(comm, options, observer, check_size, sweep.network);
  std::optional<RunCheckpoint> checkpoint;
  if (!outputs.checkpoint.path.empty()) {
    checkpoint.emplace(comm, outputs, definition_of_sums(options, experiment.graph),
                       checkpoint_bytes(options, experiment.graph.nodes()), observer);
  }
  if (checkpoint && checkpoint->file().exists() && !outputs.result.empty()) {
    // A job that was abandoned while it wrote the matrices has left a large file.
    parallel::on_root(comm, [&] { io::remove_partial_files(outputs.result); });
  }

  const linalg::Grid grid(comm);
  io::Attributes counters;
  const inference::Correlation correlation =
      correlate(grid, experiment, plan, checkpoint, observer, clock, counters);
  if (checkpoint) sweep.before_estimator(checkpoint->file().has_saved());
  auto watch = checkpoint ? watch_for_stop(comm, checkpoint->file(), observer) : nullptr;
  const dynamics::Settings& settings = experiment.options.dynamics;
  const inference::Circumstances known{inference::Scale{settings.coupling, settings.mean_noise()},
                                       settings.interval, experiment.model.is_phase,
                                       settings.measurement_noise > 0};
  const inference::Answer answer = estimate(correlation, plan, known, observer);
  clock.charge("inversion");
  Analysis analysis = analyse(correlation, answer, plan.method.threshold, known.scale, {},
                              &experiment.graph, observer);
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
    throw bad_option("simulate needs a file for the series: add `output FILE.h5`");
  }
  const Outputs outputs = outputs_of(options);
  check_paths(comm, outputs, std::array{options.network}, observer);
  Usage(kSimulateScope).add(options, Input::kSimulation).warn(observer);
  Experiment experiment = prepare_experiment(comm, options, observer, [&](int nodes) {
    check_job(comm, options, {.nodes = nodes, .simulates = true});
  });
  const dynamics::Settings& settings = experiment.options.dynamics;
  const graph::Graph& graph = experiment.graph;
  const double samples = static_cast<double>(experiment.schedule.times) * settings.replicas;
  io::PendingFile output(comm, outputs.result, outputs.replace,
                         samples * graph.nodes() * sizeof(double));

  const parallel::Ownership ownership = graph::partition(comm, graph);
  dynamics::Simulation simulation(comm, graph, ownership, experiment.model, settings,
                                  experiment.schedule);
  io::SeriesWriter writer(comm, output.temporary(), ownership, settings.replicas,
                          experiment.schedule.times, outputs.hints);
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

Forecast forecast_run(const parallel::Communicator& comm, const Options& options, bool infers,
                      const Observer& observer) {
  if (infers) check_run(options);
  Usage(infers ? kRunScope : kSimulateScope).add(options, Input::kSimulation).warn(observer);
  const bool generated = graph::is_generator(options.network);
  Job job =
      run_job(options, generated ? options.recipe.nodes : load_network(comm, options, {}).nodes());
  job.infers = infers;
  return forecast(comm, options, job);
}

std::string_view version() {
  static const std::string text = fmt::format("{}.{}.{}", NOISE2NET_VERSION_MAJOR,
                                              NOISE2NET_VERSION_MINOR, NOISE2NET_VERSION_PATCH);
  return text;
}

}  // namespace noise2net::study
