#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "noise2net/graph/graph.hpp"

namespace noise2net::inference {

/// The confusion counts of inferred links against the true network. A rate of 0 / 0 counts as 1.
struct Score {
  std::int64_t right_links = 0;
  std::int64_t false_links = 0;
  std::int64_t missed_links = 0;
  std::int64_t unlinked_pairs = 0;  ///< pairs without a true link, `false_links` included

  /// Returns the success rate of existent links (recall): the fraction of true links found.
  double srel() const;
  /// Returns the success rate of non-existent links (specificity): the fraction of the unlinked
  /// pairs that were left unlinked.
  double srnl() const;
  double precision() const;
  double f1() const;
};

/// A point of the receiver operating characteristic (ROC), which is 1 - SRNL and SREL at a
/// threshold.
struct RocPoint {
  double false_positive_rate;
  double true_positive_rate;

  bool operator==(const RocPoint&) const = default;
};

/// The scores of an estimate that need no threshold. Each is empty where it is not defined.
struct Ranking {
  std::optional<double> auroc;  ///< the area under the ROC curve
  std::optional<double> average_precision;
  /// The root-mean-square error of the true links' weights, over their root-mean-square weight. An
  /// estimate whose units are not "absolute" is first scaled to fit them best.
  std::optional<double> weight_error;
  std::vector<RocPoint> roc{};  ///< enough of the curve's points to draw it, from (0, 0) to (1, 1)
  bool by_magnitude = false;    ///< whether the weights' signs were ignored, as links may repel
};

/// Compares the `found` links with the true network. Undirected ones need source < target, and
/// match either direction. Directed ones must point the same way; an undirected truth has both.
Score score(std::span<const graph::Link> found, const graph::Graph& truth, bool directed = false);

}  // namespace noise2net::inference
