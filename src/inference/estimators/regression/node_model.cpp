#include "inference/estimators/regression/node_model.hpp"

#include "inference/tuning/regression.hpp"

namespace noise2net::inference::regression {

void NodeModel::weigh(Signals& signals, std::vector<double>& residuals,
                      std::vector<double>& weights) const {
  const std::span<const double> usable = signals.usable();
  residuals.assign(usable.begin(), usable.end());
  signals.multiply(residuals, {{node, Signal::kLevel, {0}}}, node);
  for (std::size_t index = 0; index < terms.size(); ++index) {
    weights.assign(usable.begin(), usable.end());
    signals.multiply(weights, terms[index].term, node);
    const double coefficient = coefficients[index];
    for (std::size_t at = 0; at < usable.size(); ++at) residuals[at] -= coefficient * weights[at];
  }
  weights.resize(usable.size());
  const double limit = tuning::kFarResidual * tuning::kFarResidual * residual_variance;
  for (std::size_t at = 0; at < usable.size(); ++at) {
    const double square = residuals[at] * residuals[at];
    weights[at] = square > limit ? limit / square : usable[at];
  }
}

}  // namespace noise2net::inference::regression
