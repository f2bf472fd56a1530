#pragma once

#include <span>
#include <vector>

#include "inference/estimators/screened/residuals.hpp"
#include "noise2net/inference/cells.hpp"
#include "noise2net/inference/estimate.hpp"

namespace noise2net::inference {

/// What one pass through the pairs has found on this rank.
struct Screen {
  CellLayout cells;
  /// For each cell, the number of pairs among the polled nodes.
  std::vector<std::int64_t> counts = std::vector<std::int64_t>(cells.size());
  std::vector<graph::Link> listed{};  ///< the fit's pairs, each on one rank
  /// For each owned node, which is their source, the unlisted pairs that stand out most.
  std::vector<graph::Link> newcomers{};
};

/// Goes through all pairs with `Statistic::kInverse`. `quotas` has the number of newcomers for each
/// node. Collective.
Screen screen_for_partners(const ListedFit& fit, const Residuals& residuals,
                           const StandardErrors& scatter, std::span<const int> quotas,
                           const PartProgress& progress);

/// Judges the listed and the polled pairs by `Statistic::kSlope`, and finds no newcomers.
/// `variances` are those of the nodes. Collective.
Screen screen_slopes(const ListedFit& fit, const Residuals& residuals,
                     const StandardErrors& scatter, std::span<const double> variances,
                     const PartProgress& progress);

}  // namespace noise2net::inference
