#include "dynamics/typed/typed_model.hpp"

#include <cmath>
#include <mutex>
#include <set>

#include "dynamics/typed/node_values.hpp"
#include "noise2net/dynamics/integrator.hpp"

namespace noise2net::dynamics {

namespace {

/// Returns a copy of `text` that lasts as long as the process, since a `Model` owns nothing.
std::string_view kept(std::string_view text) {
  static std::mutex mutex;
  static std::set<std::string> texts;
  const std::lock_guard lock(mutex);
  return *texts.emplace(text).first;
}

void check_suits(const typed::Equations& equations, const Settings& settings) {
  if (!equations.is_map) {
    if (scheme_for(settings, false).is_heun || !equations.has_multiplicative_noise()) return;
    throw bad_option(
        "the noise of {} depends on the state, which `scheme {}` would integrate wrongly; use "
        "`scheme heun`",
        equations.name, *settings.scheme);
  }
  if (settings.scheme || settings.dt.value_or(1) != 1) {
    throw bad_option("{} is a map, which takes steps of 1; leave out `dt` and `scheme`",
                     equations.name);
  }
  for (const auto& [option, time] :
       {std::pair{"interval", settings.interval.value_or(1)}, {"delay", settings.delay}}) {
    if (time == std::floor(time)) continue;
    throw bad_option("{} is a map, so `{} {}` must be a whole number of steps", equations.name,
                     option, time);
  }
}

}  // namespace

Model typed_model(std::string_view name, std::string_view text, const Settings& settings) {
  const typed::Equations equations =
      typed::read_equations(std::string(name), std::string(text), settings);
  check_suits(equations, settings);
  return {.name = kept(name),
          .variables = static_cast<int>(equations.variables.size()),
          .signals = static_cast<int>(equations.signals.size()),
          .advance = nullptr,
          .is_phase = equations.is_phase,
          .uses_frequencies = false,
          .uses_rossler = false,
          .equations = kept(text),
          .is_map = equations.is_map,
          .noise_channels = equations.channels()};
}

std::map<std::string, std::vector<double>> node_parameters(const Model& model,
                                                           const graph::Graph& graph,
                                                           std::span<const int> nodes,
                                                           const Settings& settings) {
  std::map<std::string, std::vector<double>> by_name;
  if (!model.is_typed()) return by_name;
  const typed::Equations equations = equations_of(model, settings);
  const typed::NodeValues values(equations, graph::Inputs(graph), nodes, settings.seed);
  for (int index = 0; const typed::Parameter& parameter : equations.parameters) {
    const std::vector<double>& at_nodes = values.of_parameter(index++);
    if (!at_nodes.empty()) by_name[parameter.name] = at_nodes;
  }
  return by_name;
}

Error divergence_of(std::string_view name, double time, double dt) {
  return failure(
      "the variables of {} diverged or ceased to be numbers before time {:.4g}; check the "
      "equations "
      "and their start, lower `noise` or `coupling`, or, unless it is a map, lower `dt` (now "
      "{:.3g})",
      name, time, dt);
}

}  // namespace noise2net::dynamics
