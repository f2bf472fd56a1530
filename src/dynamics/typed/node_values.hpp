#pragma once

#include <span>
#include <string_view>

#include "dynamics/typed/equations.hpp"
#include "noise2net/graph/graph.hpp"

namespace noise2net::dynamics::typed {

/// Evaluates, for some nodes, the formulas of a model that are constant in time.
///
/// A random number depends on the seed, the node, and the name of its parameter or variable. So it
/// is the same on any ranks, and stays the same when another line of the model changes.
class NodeValues {
 public:
  /// `equations` must outlive the object. `noise_scales` may be empty if no formula reads them.
  NodeValues(const Equations& equations, const graph::Inputs& inputs, std::span<const int> nodes,
             std::uint64_t seed, std::span<const double> noise_scales = {});

  /// `formulas` are those of the equations, or a copy that has grown.
  std::vector<double> of(const Formulas& formulas, Formula formula) const {
    return evaluate(formulas, formula, "", std::nullopt);
  }
  /// It is empty for a parameter that is a plain number.
  const std::vector<double>& of_parameter(int index) const { return parameters_[index]; }
  std::vector<double> start_of(const Variable& variable, int replica) const {
    return evaluate(*formulas_, variable.start, variable.name, replica);
  }

 private:
  std::vector<double> evaluate(const Formulas& formulas, Formula formula, std::string_view name,
                               std::optional<int> replica) const;

  const Formulas* formulas_;
  std::vector<int> nodes_;
  std::uint64_t seed_;
  std::map<Source, std::vector<double>> of_network_;
  std::vector<std::vector<double>> parameters_;
};

}  // namespace noise2net::dynamics::typed
