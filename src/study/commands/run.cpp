#include "noise2net/study/run.hpp"

#include <algorithm>
#include <array>

#include "dynamics/typed/typed_model.hpp"
#include "noise2net/io/series_writer.hpp"
#include "noise2net/parallel/collectives.hpp"
#include "noise2net/text/fields.hpp"
#include "noise2net/version.hpp"
#include "study/checkpoints/run_checkpoint.hpp"
#include "study/checkpoints/screen_checkpoint.hpp"
#include "study/ensemble/ensemble.hpp"
#include "study/ensemble/simulate_and_estimate.hpp"
#include "study/files/definition.hpp"
#include "study/files/result_file.hpp"
#include "study/options/usage.hpp"
#include "study/pipeline/analysis.hpp"
#include "study/pipeline/departures.hpp"
#include "study/pipeline/prior.hpp"

namespace noise2net::study {
namespace {

/// The part of an experiment's network that its files hold, and that its links are scored against.
struct ObservedNetwork {
  ObservedNetwork(const Experiment& of, const Observer& observer)
      : experiment(of), split(of.options, of.graph.nodes()), graph(split.observed_part(of.graph)) {
    const double share = experiment.options.hidden;
    if (share > 0 && split.hidden.empty()) {
      observer.send_warning({NoteKind::kUnusedOption, "`hidden {}` hides none of only {} nodes",
                             share, graph.nodes()});
    }
    if (share > 0 && graph.links.empty()) {
      observer.send_warning({NoteKind::kNetwork,
                             "`hidden {}` leaves no link among the {} observed nodes, so any link "
                             "that is found is false",
                             share, graph.nodes()});
    }
  }

  /// Writes what only a simulation knows of its nodes.
  void write_nodes(io::Hdf5File& file) const {
    if (!split.hidden.empty()) {
      file.write(kHiddenNodes, picked(experiment.graph.names, split.hidden));
    }
    const dynamics::Settings& settings = experiment.options.dynamics;
    for (const auto& [name, values] :
         dynamics::node_parameters(experiment.model, experiment.graph, split.observed, settings)) {
      file.write("node_parameters/" + name, values);
    }
    if (!settings.noise_max) return;
    std::vector<double> noise(split.observed.size());
    std::ranges::transform(split.observed, noise.begin(),
                           [&](int node) { return dynamics::noise_of(node, settings); });
    file.write("true_node_noise", noise);
  }

  const Experiment& experiment;
  NodeSplit split;
  graph::Graph graph;
};

/// The paper's rule is the paper's formula, even where c and sigma^2 do not set the units.
std::optional<inference::Scale> scale_for_links(const Options& options) {
  const dynamics::Settings& settings = options.dynamics;
  const std::optional<inference::Scale> scale = scale_of(settings);
  if (scale || options.method.threshold != "analytic") return scale;
  return inference::Scale{settings.coupling, settings.mean_noise()};
}

std::array<std::string, 4> input_files(const Options& options) {
  return {options.network, options.dynamics.equations.empty() ? "" : options.dynamics.model,
          options.prior.allowed, options.prior.known};
}

/// Heun's scheme stays the default for lags, so that a seed keeps its trajectory.
void suggest_three_stages(const dynamics::Settings& given, const Experiment& experiment,
                          const Observer& observer) {
  constexpr double kNodeStepsWorthAdvice = 1e8;  // about half a second
  const dynamics::Settings& settings = experiment.options.dynamics;
  const bool suits = settings.for_lags && experiment.model.is_linear &&
                     !experiment.model.is_typed() && settings.delay == 0 &&
                     settings.noise_time == 0;
  const double work = static_cast<double>(experiment.schedule.steps()) * settings.replicas *
                      experiment.graph.nodes();
  if (!suits || given.scheme || given.dt || experiment.schedule.steps_per_sample < 3 ||
      work < kNodeStepsWorthAdvice) {
    return;
  }
  observer.send_note({NoteKind::kFasterOption,
                      "`scheme three-stage` integrates two to four times as fast, and keeps the "
                      "weights within about 2%"});
}

void check_simulate(const Options& options) {
  if (!options.stops_by_itself()) return;
  throw bad_option(
      "`samples auto` stops when the links are clear, and simulate finds none; give a number");
}

}  // namespace

void check_run(const Options& options) {
  const dynamics::Settings& settings = options.dynamics;
  dynamics::model_for(settings);
  dynamics::scheme_for(settings, false);
  if (settings.noise == 0) {
    throw bad_option("`noise` must be positive: the links are found from the noise");
  }
  if (settings.common_noise == 1 && !settings.noise_max && settings.equations.empty()) {
    throw bad_option(
        "`common-noise` must be below 1: the links are found from each node's own noise");
  }
  if (graph::is_generator(options.network)) count_hidden(options, options.recipe.nodes);
  const bool stops = options.stops_by_itself();
  if (stops && options.recipe.directed && !plan_of(options).estimator->directed) {
    throw bad_option(
        "`samples auto` cannot judge the errors in a directed network unless the estimator finds "
        "directions; add `estimator lagged`");
  }
  const std::optional<std::int64_t> samples =
      stops ? options.stopping.max_samples : settings.samples;
  if (samples && *samples <= settings.replicas) {
    throw bad_option("`{} {}` leaves each of {} one sample at most; raise it",
                     stops ? "max-samples" : "samples", *samples,
                     text::counted(settings.replicas, "replica"));
  }
}

RunReport run(const parallel::Communicator& comm, const Options& given, const Observer& observer) {
  const Options options = with_equations(comm, given);
  check_run(options);
  check_paths(comm, outputs_of(options), input_files(options), observer);
  Usage(kRunScope).add(options, Input::kSimulation).warn(observer);
  return run_checked(comm, options, observer, {.needs_standard_errors = true});
}

RunReport run_checked(const parallel::Communicator& comm, const Options& options,
                      const Observer& observer, const SweepServices& sweep) {
  PhaseClock clock;
  Plan plan = plan_of(options);
  const Outputs outputs = outputs_of(options);
  std::optional<ResultFiles> files;
  const auto check_size = [&](int nodes) {
    const Job job = run_job(options, nodes);
    check_job(comm, options, job, observer);
    files.emplace(comm, outputs, plan, job.nodes);
  };
  Experiment experiment = prepare_experiment(comm, options, observer, check_size, sweep.network);
  const bool hubs_raise_samples = !options.dynamics.samples && !options.stops_by_itself() &&
                                  experiment.options.dynamics.samples > dynamics::kUsualSamples;
  // The memory of a delay is known only with the step.
  if (hubs_raise_samples || options.dynamics.delay > 0) {
    check_job(comm, options, run_job(experiment.options, experiment.graph.nodes()));
  }
  if (experiment.graph.directed && !plan.directed) observer.send_note(directions_note());
  suggest_three_stages(options.dynamics, experiment, observer);
  const ObservedNetwork truth(experiment, observer);
  plan.prior = load_prior(comm, options.prior, {.directed = plan.directed}, experiment.graph.names,
                          truth.graph.names, observer);
  std::optional<RunCheckpoint> checkpoint;
  std::optional<ScreenCheckpoint> screens;
  if (!outputs.checkpoint.path.empty()) {
    checkpoint.emplace(comm, outputs, definition_of_sums(options, experiment.graph),
                       checkpoint_bytes(options.dynamics.delay > 0 ? experiment.options : options,
                                        experiment.graph.nodes()),
                       observer);
    checkpoint->keep_saved_step(experiment, options.dynamics);
    if (plan.estimator->saves_screens) screens.emplace(comm, checkpoint->file(), observer);
  }
  if (checkpoint && checkpoint->file().exists() && !outputs.result.empty()) {
    // A job that was abandoned while it wrote the matrices has left a large file.
    parallel::on_root(comm, [&] { io::remove_partial_files(outputs.result); });
  }

  const linalg::Grid grid(comm);
  EstimatorWatch watch(comm, checkpoint ? &checkpoint->file() : nullptr, observer, sweep);
  const Outcome outcome = simulate_and_estimate(
      grid, experiment, plan, checkpoint ? &*checkpoint : nullptr, screens ? &*screens : nullptr,
      watch, sweep.needs_standard_errors, observer, clock);
  experiment.schedule.times = outcome.times;
  experiment.options.dynamics.samples = outcome.times * options.dynamics.replicas;
  Analysis analysis =
      analyse(outcome.correlation, outcome.answer, plan.method.threshold, scale_for_links(options),
              {}, truth.graph.names, &truth.graph, observer);
  clock.charge("threshold");

  files->write_matrices(outcome.correlation, outcome.answer.estimate);
  watch.end();  // a job that is abandoned must not have left a result
  clock.charge("output");
  files->finish(analysis, truth.graph.names, &truth.graph, {}, [&](io::Hdf5File& file) {
    file.write(provenance("run", comm, clock.times()));
    file.write(attributes_of(experiment.options, kComputationTopics));
    file.write(attributes_of(options, std::array{Topic::kPrior}));
    file.write(outcome.counters);
    if (const auto reached = outcome.target_reached) {
      file.write({{"target_reached", std::int64_t{*reached}}});
    }
    truth.write_nodes(file);
  });
  if (screens) screens->remove();
  clock.charge("output");
  return {std::move(experiment), std::move(analysis), clock.times(), outcome.teams,
          outcome.target_reached};
}

SimulationReport simulate(const parallel::Communicator& comm, const Options& given,
                          const Observer& observer) {
  PhaseClock clock;
  const Options options = with_equations(comm, given);
  if (options.output.empty()) {
    throw bad_option("simulate needs a file for the series: add `output FILE.h5`");
  }
  check_simulate(options);
  const Outputs outputs = outputs_of(options);
  check_paths(comm, outputs, input_files(options), observer);
  Usage(kSimulateScope).add(options, Input::kSimulation).warn(observer);
  Experiment experiment = prepare_experiment(comm, options, observer, [&](int nodes) {
    Job job = run_job(options, nodes);
    job.infers = false;
    check_job(comm, options, job);
  });
  const dynamics::Settings& settings = experiment.options.dynamics;
  const ObservedNetwork truth(experiment, observer);
  const graph::Graph& graph = truth.graph;
  const double samples = static_cast<double>(experiment.schedule.times) * settings.replicas;
  io::PendingFile output(comm, outputs.result, outputs.replace,
                         samples * graph.nodes() * sizeof(double));

  Ensemble ensemble(comm, experiment, /*infers=*/false, observer);
  dynamics::Simulation simulation = ensemble.start(experiment.schedule);
  io::SeriesWriter writer(comm, output.temporary(), ensemble.observed().joined_ownership(),
                          settings.replicas, experiment.schedule.times, outputs.hints);
  clock.charge("network");
  while (!simulation.finished()) {
    parallel::Panel panel;
    ensemble.teams().attempt([&] { panel = ensemble.next_panel(simulation); });
    ensemble.teams().meet();
    clock.charge("integration");
    std::vector<double> joined = ensemble.observed().join(panel.values);
    writer.append({joined, panel.times, settings.replicas});
    clock.charge("output");
    observer.progress("simulating", simulation.fraction_done());
  }
  writer.close();
  parallel::on_root(comm, [&] {
    io::Hdf5File file = io::Hdf5File::open_to_write(output.temporary());
    file.write(provenance("series", comm, clock.times()));
    file.write(attributes_of(experiment.options, kSimulationTopics));
    file.write(
        {{"phases", std::int64_t{experiment.model.is_phase}}, {"teams", ensemble.teams().count()}});
    file.write("node_names", graph.names);
    write_truth(file, graph);
    truth.write_nodes(file);
    file.close();
  });
  output.commit();
  clock.charge("output");
  return {std::move(experiment), clock.times(), ensemble.teams().count()};
}

Forecast forecast_run(const parallel::Communicator& comm, const Options& given, bool infers,
                      const Observer& observer) {
  const Options options = with_equations(comm, given);
  infers ? check_run(options) : check_simulate(options);
  Usage(infers ? kRunScope : kSimulateScope).add(options, Input::kSimulation).warn(observer);
  if (options.dynamics.delay > 0 && !options.dynamics.dt) {
    observer.send_warning(
        {NoteKind::kLowMemory,
         "the forecast leaves out the steps that `delay` keeps; give `dt` to count them"});
  }
  const bool generated = graph::is_generator(options.network);
  if (generated) graph::check_recipe(options.network, options.recipe);
  const graph::Graph file = generated ? graph::Graph{} : load_network(comm, options, {});
  const bool is_directed = generated ? options.recipe.directed : file.directed;
  if (infers && is_directed && !options.method.directed()) observer.send_note(directions_note());
  Job job = run_job(options, generated ? options.recipe.nodes : file.nodes());
  job.infers = infers;
  return forecast(comm, options, job);
}

std::string_view version() {
  static const std::string text = fmt::format("{}.{}.{}", NOISE2NET_VERSION_MAJOR,
                                              NOISE2NET_VERSION_MINOR, NOISE2NET_VERSION_PATCH);
  return text;
}

}  // namespace noise2net::study
