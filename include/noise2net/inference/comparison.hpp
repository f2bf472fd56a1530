#pragma once

#include "noise2net/inference/readings.hpp"

namespace noise2net::inference {

/// Tells how the weight of one pair differs between the conditions A and B.
struct Contrast {
  double weight_a = 0;  ///< without the estimator's bias, as is the other
  double weight_b = 0;
  double standard_error = 0;  ///< of the difference
  double p_value = 1;         ///< two-sided, and not corrected for the number of pairs
  bool changed = false;       ///< at the false discovery rate that was asked for

  double difference() const { return weight_b - weight_a; }
};

}  // namespace noise2net::inference
