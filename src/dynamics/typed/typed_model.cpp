#include "dynamics/typed/typed_model.hpp"

#include <cmath>

#include "dynamics/typed/node_values.hpp"
#include "noise2net/dynamics/integrator.hpp"

namespace noise2net::dynamics {

Model typed_model(std::string name, std::string text, const Settings& settings) {
  const auto equations = std::make_shared<const typed::Equations>(
      typed::read_equations(std::move(name), std::move(text), settings));
  return {.name = equations->name,
          .variables = static_cast<int>(equations->variables.size()),
          .signals = static_cast<int>(equations->signals.size()),
          .advance = nullptr,
          .is_phase = equations->is_phase,
          .uses_frequencies = false,
          .uses_rossler = false,
          .program = equations};
}

void check_typed_settings(const typed::Equations& equations, const Settings& settings) {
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

std::map<std::string, std::vector<double>> node_parameters(const Model& model,
                                                           const graph::Graph& graph,
                                                           std::span<const int> nodes,
                                                           std::uint64_t seed) {
  std::map<std::string, std::vector<double>> by_name;
  if (!model.program) return by_name;
  const typed::NodeValues values(*model.program, graph::Inputs(graph), nodes, seed);
  for (int index = 0; const typed::Parameter& parameter : model.program->parameters) {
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
