#pragma once

#include <optional>
#include <string>
#include <vector>

#include "noise2net/inference/histogram.hpp"
#include "noise2net/inference/threshold.hpp"

namespace noise2net::inference {

struct Method {
  std::string estimator = "auto";
  std::string solver = "svd";
  std::string threshold = "auto";
};

/// Gives an `Error` if a part of the method is unknown, or does not suit this many nodes.
void check_method(const Method& method, int nodes);

/// The median weight of the links that "auto" finds or, if there are none, of the diagonal.
/// Collective.
double typical_weight(const Estimate& estimate);

/// What the threshold rules make of an estimate.
struct Findings {
  std::vector<Cut> cuts;  ///< of the chosen rule first, then of the others that take no argument
  Histogram histogram;
  std::vector<double> degrees;
  std::vector<std::string> warnings;

  const Cut& chosen() const { return cuts.front(); }
};

/// `unit` is sigma^2 / 2c, if that is known. Collective.
Findings find_links(const Correlation& correlation, const Estimate& estimate,
                    const std::string& rule, std::optional<double> unit);

}  // namespace noise2net::inference
