#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "noise2net/graph/graph.hpp"
#include "noise2net/inference/estimate.hpp"
#include "noise2net/inference/link_model.hpp"

namespace noise2net::inference {

/// Holds all that a threshold rule may look at, which never includes the true network.
struct Evidence {
  const Estimate& estimate;
  const LinkModel& model;
  std::optional<double> analytic_entry_count;  ///< known only if c and sigma^2 are
};

/// Holds the links that a threshold rule selects. It is the same on all ranks.
struct LinkSelection {
  std::string rule;
  /// Entries of the Laplacian at or below this are links. "auto" and "fdr:Q" decide pair by pair,
  /// and give the single value that would keep as many.
  double threshold = 0;
  std::vector<graph::Link> links;     ///< sorted by their ends, with weights -L_ij
  std::vector<double> probabilities;  ///< one for each link
  double expected_false_links = 0;
  double expected_missed_links = 0;
  std::vector<double> delays{};  ///< in samples: one for each link, if the estimate has any
  /// One for each link, if `find_links` chose the rule. They allow for the bias of the weights.
  std::vector<double> standard_errors{};
};
using Cut = LinkSelection;  ///< its name in release 0.1

/// Lists the rules, with a capital for an argument: "auto", "fdr:Q", ...
std::vector<std::string_view> rule_names();
/// Gives an `Error` unless `rule` is one of them, and can be applied to this many nodes.
void check_rule(std::string_view rule, int nodes, bool directed = false);
/// Gives an `Error` if the rule needs c and sigma^2, and they are not `known`.
void check_scale_for(std::string_view rule, bool known);

/// Selects the links by a rule, and gives each its probability. Collective.
LinkSelection apply_rule(std::string_view rule, const Evidence& evidence);

}  // namespace noise2net::inference
