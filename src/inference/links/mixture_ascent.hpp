// Climbs to the nearest maximum of a mixture's posterior density, given the cells.
#pragma once

#include <vector>

#include "noise2net/inference/mixture.hpp"

namespace noise2net::inference::ascent {

/// An independent Gaussian for each parameter.
struct ParameterPrior {
  Mixture::Parameters mean;
  Mixture::Parameters deviation;
};

struct Trial {
  Mixture mixture;
  std::vector<double> log_densities;  ///< of each cell
  double log_posterior;
};

Trial evaluate(std::span<const Cell> cells, const ParameterPrior& prior, const Mixture& mixture);

/// Levenberg–Marquardt ascent, which leaves the share and the size of repulsive links as they are.
Trial maximise(std::span<const Cell> cells, const ParameterPrior& prior, const Mixture& start);

}  // namespace noise2net::inference::ascent
