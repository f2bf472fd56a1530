#include "noise2net/study/run.hpp"

#include <array>
#include <numeric>

#include "noise2net/dynamics/simulation.hpp"
#include "noise2net/graph/partition.hpp"
#include "noise2net/inference/phases.hpp"
#include "noise2net/io/series_writer.hpp"
#include "noise2net/parallel/collectives.hpp"
#include "noise2net/parallel/error.hpp"
#include "noise2net/study/footprint.hpp"
#include "noise2net/text/fields.hpp"
#include "study/analysis.hpp"
#include "study/result_file.hpp"
#include "study/run_checkpoint.hpp"

namespace noise2net::study {
namespace {

io::Attributes describe(const Experiment& experiment, io::Attributes attributes) {
  const io::Attributes options = attributes_of(experiment.options, kSimulationTopics);
  attributes.insert(attributes.end(), options.begin(), options.end());
  return attributes;
}

inference::Correlation correlate(const linalg::Grid& grid, const Options& given,
                                 const Experiment& experiment, const Observer& observer,
                                 PhaseClock& clock) {
  const parallel::Communicator& comm = grid.comm();
  const parallel::Ownership ownership = graph::partition(comm, experiment.graph);
  dynamics::Simulation simulation(comm, experiment.graph, ownership, experiment.model,
                                  experiment.options.dynamics, experiment.schedule);
  inference::CorrelationAccumulator accumulator(grid, ownership);
  std::optional<RunCheckpoint> checkpoint;
  if (!given.checkpoint.path.empty()) {
    checkpoint.emplace(given, experiment, ownership, simulation, accumulator, observer);
  }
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

}  // namespace

void check_run(const Options& options) {
  const dynamics::Settings& settings = options.dynamics;
  dynamics::model_called(settings.model);
  dynamics::scheme_called(settings.scheme);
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
  PhaseClock clock;
  check_run(options);
  check_paths(comm, options, std::array{options.network});
  std::optional<ResultFiles> files;
  Experiment experiment = prepare_experiment(comm, options, observer, [&](int nodes) {
    inference::check_method(options.method, nodes);
    check_memory(comm, nodes,
                 simulation_bytes(options, nodes, comm.size()) +
                     inference_bytes(options.method, nodes, comm.size()));
    check_solver_integers(options.method, nodes, comm.size());
    files.emplace(comm, options, nodes);
  });

  const linalg::Grid grid(comm);
  const inference::Correlation correlation = correlate(grid, options, experiment, observer, clock);
  const double unit = options.dynamics.noise / (2 * options.dynamics.coupling);
  const inference::Estimate estimate =
      invert(correlation, unit, options.method.solver,
             {experiment.model.is_phase, options.dynamics.measurement_noise > 0}, observer);
  clock.charge("inversion");
  std::vector<int> nodes(experiment.graph.nodes());
  std::iota(nodes.begin(), nodes.end(), 0);
  Analysis analysis = analyse(correlation, estimate, options.method.threshold, unit, nodes,
                              experiment.graph.nodes(), &experiment.graph, observer);
  clock.charge("threshold");

  files->write_matrices(correlation.matrix, estimate.laplacian);
  clock.charge("output");
  io::Attributes attributes = describe(experiment, provenance("run", comm, clock.times()));
  for (auto& attribute : attributes_of(options, std::array{Topic::kInference})) {
    attributes.push_back(std::move(attribute));
  }
  files->finish(analysis, experiment.graph.names, &experiment.graph, attributes);
  clock.charge("output");
  return {std::move(experiment), std::move(analysis), clock.times()};
}

SimulationReport simulate(const parallel::Communicator& comm, const Options& options,
                          const Observer& observer) {
  PhaseClock clock;
  if (options.output.empty())
    throw bad_input("simulate needs a file for the series: add -o FILE.h5");
  check_paths(comm, options, std::array{options.network});
  Experiment experiment = prepare_experiment(comm, options, observer, [&](int nodes) {
    check_memory(comm, nodes, simulation_bytes(options, nodes, comm.size()));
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
                          experiment.schedule.times);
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
    file.close();
  });
  output.commit();
  clock.charge("output");
  return {std::move(experiment), clock.times()};
}

std::string_view version() {
  return NOISE2NET_VERSION;
}

}  // namespace noise2net::study
