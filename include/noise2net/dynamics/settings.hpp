#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>

namespace noise2net::dynamics {

/// The constants of the Rössler oscillator, in dy/dt = w x + a y and dz/dt = b + z (x - c).
struct RosslerConstants {
  double a = 0.2;
  double b = 0.2;
  double c = 9;
};

/// The parameters of a simulation. Those left unset are chosen from the model and the graph.
struct Settings {
  std::string model = "consensus";
  std::optional<std::string> scheme;
  double coupling = 10;  ///< c: the rate of a link of weight 1, per unit of model time
  double noise = 2;      ///< sigma^2: the variance that noise adds to a node per unit of model time
  std::optional<double> noise_max;  ///< if set, each node's sigma^2 is uniform from `noise` to this
  double measurement_noise = 0;     ///< variance of the white noise added to each sampled value
  RosslerConstants rossler;
  std::optional<double> frequency_min;  ///< lowest natural frequency, in radians per model time
  std::optional<double> frequency_max;  ///< highest natural frequency, in radians per model time
  std::optional<std::int64_t> samples;  ///< total over all replicas
  int replicas = 8;                     ///< number of independent trajectories
  std::optional<double> interval;       ///< model time between samples
  std::optional<double> dt;             ///< upper bound on the integration step, in model time
  std::optional<double> burn_in;        ///< model time before sampling begins
  std::uint64_t seed = 1;
  bool for_lags = false;    ///< lagged covariances must be accurate too, not just equal-time ones
  double noise_time = 0;    ///< T of noise with the spectrum sigma^2 / (1 + w^2 T^2); 0 is white
  double common_noise = 0;  ///< the share of the noise's variance that all nodes have in common
  double delay = 0;         ///< model time by which the neighbours' values arrive late
  /// The text of a typed model. If it is empty, `model` names a known model or a file.
  std::string equations{};
  /// Replacements for a typed model's parameters, by name: numbers or distributions, as text.
  std::map<std::string, std::string> overrides{};

  double mean_noise() const { return (noise + noise_max.value_or(noise)) / 2; }
};

}  // namespace noise2net::dynamics
