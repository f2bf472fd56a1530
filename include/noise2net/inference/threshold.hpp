#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "noise2net/graph/graph.hpp"
#include "noise2net/inference/estimate.hpp"
#include "noise2net/inference/link_model.hpp"

namespace noise2net::inference {

/// What a threshold rule may look at.
struct Evidence {
  const Estimate& estimate;
  const LinkModel& model;
  std::optional<double> analytic_entry_count;  ///< needs c and sigma^2
};

/// The links that a rule finds. All ranks have all of it.
struct Cut {
  std::string rule;
  /// Entries at or below it are links. "auto" and "fdr:Q" decide pair by pair, and give the single
  /// value that would keep as many.
  double threshold = 0;
  std::vector<graph::Link> links;  ///< sorted, with weights -L_ij
  std::vector<double> probabilities;
  double expected_false_links = 0;
  double expected_missed_links = 0;
};

/// Gives an `Error` unless `rule` is "auto", "analytic", "gap", "fdr:Q", "links:K" or "value:X",
/// and can be applied to this many nodes.
void check_rule(std::string_view rule, int nodes, bool directed = false);
/// And unless c and sigma^2 are `known`, if the rule needs them.
void check_scale_for(std::string_view rule, bool known);

/// Collective.
Cut apply_rule(std::string_view rule, const Evidence& evidence);

}  // namespace noise2net::inference
