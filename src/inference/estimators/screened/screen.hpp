#pragma once

#include <span>
#include <vector>

#include "inference/estimators/screened/residuals.hpp"
#include "noise2net/inference/cells.hpp"
#include "noise2net/inference/estimate.hpp"

namespace noise2net::inference {

/// What one look at all pairs has found on this rank.
struct Screen {
  std::vector<graph::Link> listed;  ///< the fit's pairs, each on one rank
  /// For each owned node, which is their source: its other pairs that stand out most.
  std::vector<graph::Link> newcomers;
  std::vector<std::int64_t> counts;  ///< of the pairs that this rank has seen, in each cell
};

struct ScreenRequest {
  const Scatter& scatter;
  std::span<const int> wishes;  ///< [N], the number of newcomers for each node
  const CellLayout* cells;      ///< null if nothing is to be counted
  /// Whether the nodes have no leaks, so that the fitted ones stand for links that are not listed.
  bool is_free;
};

/// Collective.
Screen screen_pairs(const Correlation& correlation, const ListedFit& fit,
                    const Residuals& residuals, const ScreenRequest& request,
                    const PartDone& progress);

}  // namespace noise2net::inference
