#pragma once

#include "dynamics/typed/equations.hpp"
#include "noise2net/dynamics/model.hpp"
#include "noise2net/graph/graph.hpp"
#include "noise2net/parallel/error.hpp"

namespace noise2net::dynamics {

/// Reads a model from its `text`, as `typed::read_equations` does.
Model typed_model(std::string name, std::string text, const Settings& settings);

/// Gives an `Error` for settings that do not suit the equations.
void check_typed_settings(const typed::Equations& equations, const Settings& settings);

/// Returns, by name, the values at some `nodes` of those parameters that differ between nodes.
std::map<std::string, std::vector<double>> node_parameters(const Model& model,
                                                           const graph::Graph& graph,
                                                           std::span<const int> nodes,
                                                           std::uint64_t seed);

/// Returns the error for a typed model whose variables did not stay finite.
Error divergence_of(std::string_view name, double time, double dt);

inline bool is_map(const Model& model) {
  return model.program && model.program->is_map;
}

inline int noise_channels(const Model& model) {
  return model.program ? model.program->channels() : 1;
}

}  // namespace noise2net::dynamics
