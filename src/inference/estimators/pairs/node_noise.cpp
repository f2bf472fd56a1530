#include "inference/estimators/pairs/terms.hpp"

#include <algorithm>
#include <cmath>

#include "inference/statistics.hpp"
#include "inference/tuning/estimators.hpp"

// A node with the rate r and the variance v has a noise of 2 r v, and its state decays by
// the share 1 - exp(-r interval) = <step^2> / 2v from one sample to the next.
namespace noise2net::inference {
namespace {

/// An estimate of the logarithm of one node's noise, up to a constant, and its error's variance.
struct NoiseReading {
  double value;
  double variance;
};

NoiseReading read_noise(double variance, double square_step, double samples) {
  const double decay = std::clamp(square_step / (2 * variance), 1e-9, tuning::kMostDecayPerSample);
  const double rate = -std::log1p(-decay);
  const double magnification = decay / ((1 - decay) * rate);
  return {std::log(rate * variance), std::pow(tuning::kSingleRateError * (magnification - 1), 2) +
                                         2 * magnification * magnification / samples};
}

/// The mean of the readings, if the true values have this variance among themselves.
double centre_of(std::span<const NoiseReading> readings, double spread) {
  double sum = 0;
  double weights = 0;
  for (const NoiseReading& reading : readings) {
    sum += reading.value / (reading.variance + spread);
    weights += 1 / (reading.variance + spread);
  }
  return sum / weights;
}

/// The sum of the squared deviations, each over its variance.
double misfit_of(std::span<const NoiseReading> readings, double spread) {
  const double centre = centre_of(readings, spread);
  return sum_over(readings.size(), [&](std::size_t i) {
    return std::pow(readings[i].value - centre, 2) / (readings[i].variance + spread);
  });
}

}  // namespace

std::vector<double> unequal_noises(const Correlation& correlation,
                                   std::span<const double> variances) {
  constexpr double kWidestSpread = 1e3;
  const std::vector<double>& steps = correlation.mean_square_steps;
  if (steps.empty()) return {};
  std::vector<NoiseReading> readings;
  for (std::size_t node = 0; node < steps.size(); ++node) {
    readings.push_back(
        read_noise(variances[node], steps[node], static_cast<double>(correlation.samples)));
  }
  const auto freedom = static_cast<double>(readings.size() - 1);
  const double by_chance = freedom + tuning::kUnequalNoiseErrors * std::sqrt(2 * freedom);
  if (misfit_of(readings, tuning::kHarmlessLogNoiseVariance) < by_chance) return {};

  // The spread that explains the misfit (Paule and Mandel, 1982) says how far to trust a reading.
  double low = tuning::kHarmlessLogNoiseVariance;
  double spread = kWidestSpread;
  for (int halving = 0; halving < 60; ++halving) {
    const double middle = std::sqrt(low * spread);
    (misfit_of(readings, middle) > freedom ? low : spread) = middle;
  }
  const double centre = centre_of(readings, spread);
  std::vector<double> noises;
  noises.reserve(readings.size());
  for (const auto& [value, variance] : readings) {
    noises.push_back(std::exp((value - centre) * spread / (spread + variance)));
  }
  const double mean = mean_of(noises);
  for (double& noise : noises) noise /= mean;
  return noises;
}

}  // namespace noise2net::inference
