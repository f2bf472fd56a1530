#pragma once

#include "inference/answers/readings.hpp"
#include "inference/moments/step_covariances.hpp"

/// Puts the weights of different records on one scale. An inverse covariance is a rate divided by
/// the noise, so it takes the noise to tell stronger links from a quieter record or a lower gain.
namespace noise2net::inference {

/// Sets the noise of the answer's yardstick, if its relative weights depend on that and the steps
/// show it. `steps` tell how the nodes decay; without any, `scheme_steps` stays as it is.
/// Collective.
void measure_noise(Answer& answer, const Correlation& sums, const StepCovariances& steps = {});

/// A factor that takes weights to another scale.
struct Conversion {
  double factor = 1;
  double variance = 0;  ///< of its logarithm

  Reading of(const Reading& reading) const {
    return {factor * reading.weight,
            factor * std::sqrt(reading.variance() + variance * reading.weight * reading.weight)};
  }
};

/// Requires factors above 0. The noise is taken to be the same unless both yardsticks know it.
Conversion conversion_by_noise(const Yardstick& from, const Yardstick& to);
/// Makes the weights of the same links add up alike, for scores and other weights without a scale.
Conversion conversion_by_links(std::span<const Reading> from, std::span<const Reading> to);

}  // namespace noise2net::inference
