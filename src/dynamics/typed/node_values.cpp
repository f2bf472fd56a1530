#include "dynamics/typed/node_values.hpp"

#include "noise2net/graph/random.hpp"

namespace noise2net::dynamics::typed {

NodeValues::NodeValues(const Equations& equations, const graph::Inputs& inputs,
                       std::span<const int> nodes, std::uint64_t seed,
                       std::span<const double> noise_scales)
    : formulas_(&equations.formulas), nodes_(nodes.begin(), nodes.end()), seed_(seed) {
  std::vector<double>& degrees = of_network_[Source::kDegree];
  std::vector<double>& strengths = of_network_[Source::kStrength];
  for (const int node : nodes) {
    degrees.push_back(inputs.degree(node));
    strengths.push_back(inputs.strength(node));
  }
  of_network_[Source::kNoiseScale].assign(noise_scales.begin(), noise_scales.end());
  for (const auto& [name, value, is_used] : equations.parameters) {
    const bool is_never_read = formulas_->number_in(value).has_value();
    parameters_.push_back(is_never_read ? std::vector<double>{}
                                        : evaluate(*formulas_, value, name, {}));
  }
}

std::vector<double> NodeValues::evaluate(const Formulas& formulas, Formula formula,
                                         std::string_view name, std::optional<int> replica) const {
  return formulas.evaluate(formula, nodes_.size(), [&](const Expression& input) {
    if (input.source == Source::kParameter) return parameters_[input.index];
    if (input.source != Source::kDraw) return of_network_.at(input.source);
    const auto purpose = replica ? graph::Purpose::kInitialState : graph::Purpose::kParameters;
    std::uint64_t key = seed_;
    const auto mix = [&](std::uint32_t word) {
      key = graph::RandomStream(key, purpose, word).bits();
    };
    for (const char letter : name) mix(static_cast<unsigned char>(letter));
    mix(input.index);
    mix(replica.value_or(0));
    std::vector<double> draws;
    draws.reserve(nodes_.size());
    for (const int node : nodes_) {
      draws.push_back(graph::RandomStream(key, purpose, node).uniform());
    }
    return draws;
  });
}

}  // namespace noise2net::dynamics::typed
