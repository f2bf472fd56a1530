#pragma once

#include <span>
#include <vector>

#include "inference/estimators/screened/residuals.hpp"
#include "noise2net/inference/cells.hpp"
#include "noise2net/inference/estimate.hpp"

namespace noise2net::inference {

/// What one look at the pairs has found on this rank.
struct Screen {
  std::vector<graph::Link> listed;  ///< the fit's pairs, each on one rank
  /// For each owned node, which is their source: its other pairs that stand out most.
  std::vector<graph::Link> newcomers;
  std::vector<std::int64_t> counts;  ///< in each cell, of the pairs among the polled nodes
};

/// What a screen makes of the residuals.
struct Judge {
  const Correlation& correlation;
  const ListedFit& fit;
  const StandardErrors& scatter;
  const CellLayout& cells;
};

/// Goes through all pairs with `Statistic::kInverse`. `wishes` has the number of newcomers for each
/// node. Collective.
Screen screen_for_partners(const Judge& judge, const Residuals& residuals,
                           std::span<const int> wishes, const PartDone& progress);

/// Judges the listed and the polled pairs by `Statistic::kSlope`, and finds no newcomers.
/// Collective.
Screen screen_slopes(const Judge& judge, const Residuals& residuals, const PartDone& progress);

}  // namespace noise2net::inference
