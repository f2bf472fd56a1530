#include "noise2net/study/experiment.hpp"

#include <algorithm>

#include "inference/statistics.hpp"
#include "io/memory_file.hpp"
#include "noise2net/dynamics/integrator.hpp"

#include "noise2net/parallel/collectives.hpp"
#include "noise2net/parallel/error.hpp"
#include "noise2net/text/fields.hpp"
#include "study/options/settings.hpp"
#include "study/pipeline/equation_warnings.hpp"

namespace noise2net::study {
namespace {

void warn_of_free_nodes(const graph::Graph& graph, const Observer& observer) {
  const std::vector<int> component = graph::components(graph);
  std::vector<int> sizes(std::ranges::max(component) + 1);
  for (const int index : component) ++sizes[index];
  const graph::Inputs inputs(graph);
  std::vector<std::string> isolated;
  std::vector<std::string> without_input;
  for (int node = 0; node < graph.nodes(); ++node) {
    if (inputs.degree(node) > 0) continue;
    (sizes[component[node]] == 1 ? isolated : without_input).push_back(graph.names[node]);
  }
  if (!isolated.empty()) {
    observer.send_warning(
        {NoteKind::kNetwork, "the network has {} ({}), which no link holds in place",
         text::counted(std::ssize(isolated), "isolated node"), text::first_few(isolated)});
  }
  if (sizes.size() - isolated.size() > 1) {
    observer.send_warning(
        {NoteKind::kNetwork,
         "the network has {} components with links, which drift apart; links are found within each",
         sizes.size() - isolated.size()});
  }
  if (!without_input.empty()) {
    observer.send_warning(
        {NoteKind::kNetwork,
         "the network has {} without input ({}); such a node drifts freely and drags others along, "
         "which spoils the degree estimate",
         text::counted(std::ssize(without_input), "node"), text::first_few(without_input)});
  }
}

void warn_of_weak_links(const graph::Graph& graph, const Observer& observer) {
  constexpr double kFarWeaker = 1.0 / 3;
  std::vector<double> weights;
  for (const graph::Link& link : graph.links) weights.push_back(std::abs(link.weight));
  const double share = std::ranges::min(weights) / inference::median_of(weights);
  if (share >= kFarWeaker) return;
  observer.send_warning({NoteKind::kNetwork,
                         "the weakest link has {:.2g} of the median weight; `samples auto` may "
                         "stop before such links stand out, and would not know that it missed them",
                         share});
}

/// A run that stops by itself follows the default run's trajectories, up to its own limit.
dynamics::Schedule schedule_for(const parallel::Communicator& comm, const graph::Graph& graph,
                                const Options& options) {
  constexpr int kMostOverUsual = 5;
  dynamics::Schedule schedule = dynamics::plan_schedule(comm, graph, options.dynamics);
  if (!options.stops_by_itself()) return schedule;
  dynamics::Settings longest = options.dynamics;
  longest.samples =
      options.stopping.max_samples.value_or(kMostOverUsual * schedule.times * longest.replicas);
  longest.interval = schedule.interval;
  longest.dt = schedule.dt;
  longest.burn_in = schedule.burn_in();
  schedule.times = dynamics::plan_schedule(comm, graph, longest).times;
  return schedule;
}

void fill_in_choices(Experiment& experiment) {
  Options& options = experiment.options;
  dynamics::Settings& settings = options.dynamics;
  const dynamics::Schedule& schedule = experiment.schedule;
  (options.stops_by_itself() ? options.stopping.max_samples : settings.samples) =
      schedule.times * settings.replicas;
  settings.interval = schedule.interval;
  settings.dt = schedule.dt;
  settings.burn_in = schedule.burn_in();
  if (!experiment.model.is_map) {
    settings.scheme = dynamics::scheme_for(settings, experiment.model, experiment.graph).name;
  }
  options.method = inference::suited_to(options.method, settings.measurement_noise > 0);
  settings.frequency_min = settings.frequency_min.value_or(experiment.model.frequency_min);
  settings.frequency_max = settings.frequency_max.value_or(experiment.model.frequency_max);
  if (!graph::is_generator(options.network)) {
    options.recipe.nodes = experiment.graph.nodes();
    options.recipe.mean_degree =
        2 * static_cast<double>(experiment.graph.links.size()) / experiment.graph.nodes();
  }
}

}  // namespace

Options with_equations(const parallel::Communicator& comm, Options options) {
  dynamics::Settings& settings = options.dynamics;
  if (!settings.equations.empty()) return options;
  parallel::on_root(comm, [&] {
    const auto* const text = io::MemoryFile::find<std::string>(settings.model);
    settings.equations = text != nullptr ? *text : dynamics::equations_called(settings.model);
  });
  parallel::broadcast(comm, settings.equations);
  return options;
}

Experiment prepare_experiment(const parallel::Communicator& comm, const Options& options,
                              const Observer& observer,
                              const std::function<void(int nodes)>& check_size,
                              const graph::Graph* loaded) {
  Experiment experiment{with_equations(comm, options), {}, {}, {}};
  dynamics::Settings& settings = experiment.options.dynamics;
  experiment.model = dynamics::model_for(settings);
  settings.for_lags = reads_time_order(inference::estimator_called(options.method.estimator));
  const bool generated = graph::is_generator(options.network);
  if (generated) check_size(options.recipe.nodes);
  experiment.graph = loaded != nullptr ? *loaded : load_network(comm, options, observer);
  if (!generated) check_size(experiment.graph.nodes());
  // A sweep loads a file once, and each of its runs draws its own repulsive links.
  experiment.graph =
      graph::with_repulsion(std::move(experiment.graph), options.repulsion, settings.seed);
  experiment.schedule = schedule_for(comm, experiment.graph, experiment.options);
  warn_of_equations(experiment, observer);
  warn_of_free_nodes(experiment.graph, observer);
  if (options.stops_by_itself()) warn_of_weak_links(experiment.graph, observer);
  fill_in_choices(experiment);
  return experiment;
}

}  // namespace noise2net::study
