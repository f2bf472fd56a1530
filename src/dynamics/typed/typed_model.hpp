#pragma once

#include "dynamics/typed/equations.hpp"
#include "noise2net/dynamics/model.hpp"
#include "noise2net/graph/graph.hpp"
#include "noise2net/parallel/error.hpp"

namespace noise2net::dynamics {

/// Reads a model from its `text`, and checks that the settings suit it. Mistakes give an `Error`.
Model typed_model(std::string_view name, std::string_view text, const Settings& settings);

/// Reads the equations of a typed model, which hold the coupling and the overrides as numbers.
inline typed::Equations equations_of(const Model& model, const Settings& settings) {
  return typed::read_equations(std::string(model.name), std::string(model.equations), settings);
}

/// Returns, by name, the values at some `nodes` of those parameters that differ between nodes.
std::map<std::string, std::vector<double>> node_parameters(const Model& model,
                                                           const graph::Graph& graph,
                                                           std::span<const int> nodes,
                                                           const Settings& settings);

/// Returns the error for a typed model whose variables did not stay finite.
Error divergence_of(std::string_view name, double time, double dt);

}  // namespace noise2net::dynamics
