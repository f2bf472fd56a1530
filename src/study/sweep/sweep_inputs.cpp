#include "study/sweep/sweep_inputs.hpp"

#include <fmt/ranges.h>

#include <algorithm>

#include "noise2net/parallel/collectives.hpp"
#include "study/files/definition.hpp"
#include "study/files/digest.hpp"
#include "study/sweep/file_pattern.hpp"
#include "study/sweep/sweep_columns.hpp"

namespace noise2net::study {
namespace {

/// Lists the network files of a plan, in the order of their first runs.
std::vector<std::string> network_files(const SweepPlan& plan) {
  std::vector<std::string> files;
  for (const std::string& network : plan.values_of("network")) {
    if (const auto pattern = plan.patterns().find(network); pattern != plan.patterns().end()) {
      files.insert(files.end(), pattern->second.begin(), pattern->second.end());
    } else if (!graph::is_generator(network)) {
      files.push_back(network);
    }
  }
  return files;
}

/// Lists the options that decide a sweep's results, with lists as text.
io::Attributes options_in_definition(const SweepPlan& plan) {
  const auto list_of = [](const Axis& axis) {
    return fmt::format("{}", fmt::join(axis.values, ","));
  };
  Options base = plan.base();
  base.dynamics.equations.clear();
  for (const Axis& axis : plan.axes()) {
    if (!axis.parameter.empty()) base.dynamics.overrides[axis.parameter] = list_of(axis);
  }
  io::Attributes definition = attributes_of(base, kComputationTopics);
  for (const Axis& axis : plan.axes()) {
    for (auto& [name, value] : definition) {
      if (name == axis.column()) value = list_of(axis);
    }
  }
  // Later options stay out while they have their defaults, so a released sweep keeps its
  // definition.
  const io::Attributes defaults = attributes_of({}, kComputationTopics);
  std::erase_if(definition, [&](const auto& attribute) {
    if (attribute.first == "target_errors") return !base.stops_by_itself();
    return is_later_option(attribute.first) && std::ranges::count(defaults, attribute) > 0;
  });
  definition.emplace_back("realizations", base.sweep.realizations);
  if (base.sweep.paired) definition.emplace_back("paired", 1);
  return definition;
}

}  // namespace

SweepPlan with_patterns(const parallel::Communicator& comm, const SweepPlan& plan) {
  Patterns patterns = plan.patterns();
  for (const std::string& network : plan.values_of("network")) {
    if (patterns.contains(network)) continue;
    std::vector<std::string> files = parallel::from_root(comm, [&] {
      if (!is_pattern(network)) return std::vector<std::string>{};
      std::vector<std::string> found = files_matching(network);
      if (found.empty()) throw bad_file("no file matches `network {}`", network);
      return found;
    });
    if (!files.empty()) patterns[network] = std::move(files);
  }
  return patterns == plan.patterns() ? plan : SweepPlan(plan.base(), plan.axes(), patterns);
}

SweepInputs::SweepInputs(const parallel::Communicator& comm, const SweepPlan& plan,
                         const Observer& observer) {
  Options options = plan.base();
  for (const std::string& model : plan.values_of("dynamics")) {
    options.dynamics.model = model;
    equations_[model] = with_equations(comm, options).dynamics.equations;
  }
  for (const std::string& file : network_files(plan)) {
    options.network = file;
    if (!networks_.contains(file)) networks_[file] = load_network(comm, options, observer);
  }
}

std::vector<std::string> SweepInputs::paths() const {
  std::vector<std::string> paths;
  paths.reserve(networks_.size() + equations_.size());
  for (const auto& [path, network] : networks_) paths.push_back(path);
  for (const auto& [path, equations] : equations_) {
    if (!equations.empty()) paths.push_back(path);
  }
  return paths;
}

double SweepInputs::bytes() const {
  std::size_t total = 0;
  for (const auto& [path, network] : networks_) {
    total += network.links.size() * sizeof(graph::Link) + network.nodes() * sizeof(std::string);
  }
  return static_cast<double>(total);
}

const graph::Graph* SweepInputs::network_for(const Options& options) const {
  const auto file = networks_.find(options.network);
  return file != networks_.end() ? &file->second : nullptr;
}

Options SweepInputs::completed(Options options) const {
  options.dynamics.equations = equations_.at(options.dynamics.model);
  return options;
}

std::int64_t SweepInputs::digest_of_networks(const SweepPlan& plan) const {
  Digest digest;
  for (const std::string& file : network_files(plan)) {
    if (!plan.patterns().empty()) digest.add(file);
    digest.add(networks_.at(file));
  }
  return digest.value();
}

/// Returns the text of the plan's model or, if it lists several, each text below its name.
std::string SweepInputs::equations_of(const SweepPlan& plan) const {
  const std::vector<std::string> models = plan.values_of("dynamics");
  if (models.size() == 1) return equations_.at(models.front());
  std::string all;
  for (const std::string& model : models) {
    const std::string& equations = equations_.at(model);
    if (!equations.empty()) all += fmt::format("; ==== {} ====\n{}\n", model, equations);
  }
  return all;
}

SweepTable SweepInputs::empty_table(const SweepPlan& plan) const {
  SweepTable table{options_in_definition(plan), {}, plan.runs(), plan.base().sweep.shard, {}};
  table.patterns = plan.patterns();
  for (const Axis& axis : plan.axes()) {
    const bool lists_patterns = axis.option->name == "network" && !plan.patterns().empty();
    table.axes.push_back(lists_patterns ? kNetworkPattern : axis.column());
  }
  table.definition.emplace_back(kNetworkDigest, digest_of_networks(plan));
  if (const std::string equations = equations_of(plan); !equations.empty()) {
    table.definition.emplace_back(kEquations, equations);
  }
  return table;
}

}  // namespace noise2net::study
