#include "study/sweep/sweep_survey.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "noise2net/study/footprint.hpp"
#include "study/ensemble/team_choice.hpp"
#include "study/files/definition.hpp"
#include "study/files/digest.hpp"
#include "study/options/usage.hpp"
#include "study/pipeline/room.hpp"

namespace noise2net::study {
namespace {

SweepTable empty_table(const SweepPlan& plan) {
  const Options& base = plan.base();
  SweepTable table{attributes_of(base, kComputationTopics), {}, plan.runs(), base.sweep.shard, {}};
  if (!base.stops_by_itself()) {
    std::erase_if(table.definition, [](const auto& item) { return item.first == "target_errors"; });
  }
  for (const Axis& axis : plan.axes()) {
    table.axes.push_back(axis.option->attribute_name());
    for (auto& [name, value] : table.definition) {
      if (name == table.axes.back()) value = fmt::format("{}", fmt::join(axis.values, ","));
    }
  }
  table.definition.emplace_back("realizations", base.sweep.realizations);
  return table;
}

/// Estimates a run's time, as the number of BLAS floating-point operations that take as long.
double cost_of(const Options& options, double nodes) {
  constexpr double kPerNodeAndSample = 300;
  constexpr double kInversion = 100;
  const dynamics::Model model = dynamics::model_for(options.dynamics);
  const auto samples =
      static_cast<double>(options.dynamics.samples.value_or(dynamics::kUsualSamples));
  return samples * nodes * (nodes + kPerNodeAndSample * (model.variables + model.signals)) +
         kInversion * nodes * nodes * nodes;
}

}  // namespace

Survey survey_sweep(const parallel::Communicator& comm, const SweepPlan& plan,
                    const Observer& observer) {
  const int group = plan.base().sweep.ranks_per_run;
  if (const int ranks = comm.size(); group > ranks) {
    throw bad_option("`ranks-per-run {}` is more than the {} that were started", group, ranks);
  }
  Survey survey{empty_table(plan), {}, {}};
  Digest files;
  Usage usage(kSweepScope);
  std::pair<double, int> most_bytes_and_nodes;
  for (std::int64_t point = 0; point < plan.points(); ++point) {
    Options options = plan.options_of(point * plan.base().sweep.realizations);
    check_run(options);
    int nodes = options.recipe.nodes;
    if (graph::is_generator(options.network)) {
      graph::check_recipe(options.network, options.recipe);
    } else {
      const auto [entry, is_new] = survey.networks.try_emplace(options.network);
      if (is_new) files.add(entry->second = load_network(comm, options, observer));
      nodes = entry->second.nodes();
    }
    check_method_on(options.method, nodes, group);
    check_teams(options, run_job(options, nodes), group);
    const double bytes = least_bytes_per_rank(options, run_job(options, nodes), group);
    most_bytes_and_nodes = std::max(most_bytes_and_nodes, {bytes, nodes});
    survey.costs.push_back(cost_of(options, nodes));
    options.output = plan.base().output;
    options.checkpoint = plan.base().checkpoint;
    usage.add(options, Input::kSimulation);
  }
  usage.warn(observer);
  check_memory(comm, most_bytes_and_nodes.second, most_bytes_and_nodes.first);
  survey.table.definition.emplace_back(kNetworkDigest, files.value());
  return survey;
}

}  // namespace noise2net::study
