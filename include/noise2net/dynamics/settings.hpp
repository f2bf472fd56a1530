#pragma once

#include <cstdint>
#include <optional>
#include <string>

namespace noise2net::dynamics {

/// dy/dt = w x + a y and dz/dt = b + z (x - c).
struct RosslerConstants {
  double a = 0.2;
  double b = 0.2;
  double c = 9;
};

/// What to simulate. Whatever is left empty is chosen from the model and the graph.
struct Settings {
  std::string model = "consensus";
  std::optional<std::string> scheme;
  double coupling = 10;
  double noise = 2;  ///< sigma^2: the variance that noise adds to a node in unit time
  std::optional<double> noise_max;  ///< then each node has its own, from `noise` up to this
  double measurement_noise = 0;
  RosslerConstants rossler;
  std::optional<double> frequency_min;
  std::optional<double> frequency_max;
  std::optional<std::int64_t> samples;  ///< of all replicas together
  int replicas = 8;
  std::optional<double> interval;
  std::optional<double> dt;
  std::optional<double> burn_in;
  std::uint64_t seed = 1;
  bool for_lags = false;  ///< the course in time must be right, and not just the covariance

  double mean_noise() const { return (noise + noise_max.value_or(noise)) / 2; }
};

}  // namespace noise2net::dynamics
