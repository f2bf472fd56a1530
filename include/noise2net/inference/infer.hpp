#pragma once

#include <optional>
#include <string>
#include <vector>

#include "noise2net/inference/estimator.hpp"
#include "noise2net/inference/histogram.hpp"
#include "noise2net/inference/threshold.hpp"

namespace noise2net::inference {

/// The links that the threshold rules select from an estimate, with diagnostics, on every rank.
struct Findings {
  /// The links by each rule: the chosen one first, then the others of "auto", "analytic" and "gap".
  /// "analytic" is left out without `unit`, for directed links, or if it keeps too many.
  std::vector<LinkSelection> cuts;
  Histogram histogram;          ///< distribution of the Laplacian's off-diagonal entries
  std::vector<double> degrees;  ///< [N] degrees, estimated from the nodes' variances
  Notes warnings;
  /// How many times longer the record must be for fewer than `kCleanErrors` expected false or
  /// missed links; 1 if it is long enough, and empty if no link stands out or the model is wrong.
  std::optional<double> record_factor;
  /// The forbidden pairs that are clearly linked, and the known links that clearly are not.
  std::vector<graph::Link> contradictions{};

  const LinkSelection& chosen() const { return cuts.front(); }
};

/// Thresholds an estimate by `rule` (see `check_rule`) and, for comparison, by the rules that take
/// no argument. `unit` is sigma^2 / 2c, if the noise intensity and coupling are known. Collective.
Findings find_links(const Correlation& correlation, const Answer& answer, const std::string& rule,
                    std::optional<double> unit);

}  // namespace noise2net::inference
