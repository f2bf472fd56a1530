#pragma once

#include <optional>
#include <string>
#include <vector>

#include "noise2net/inference/estimator.hpp"
#include "noise2net/inference/histogram.hpp"
#include "noise2net/inference/threshold.hpp"

namespace noise2net::inference {

/// What the threshold rules make of an estimate.
struct Findings {
  std::vector<Cut> cuts;  ///< of the chosen rule first, then of the others that take no argument
  Histogram histogram;
  std::vector<double> degrees;
  std::vector<std::string> warnings;
  /// How many times longer the record should be for a clean answer; unknown if no link stands out.
  std::optional<double> record_factor;

  const Cut& chosen() const { return cuts.front(); }
};

/// `unit` is sigma^2 / 2c, if that is known. Collective.
Findings find_links(const Correlation& correlation, const Answer& answer, const std::string& rule,
                    std::optional<double> unit);

}  // namespace noise2net::inference
