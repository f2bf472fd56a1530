#pragma once

#include "noise2net/inference/estimate.hpp"

namespace noise2net::inference {

/// Tells the pairs that are worth fitting from those that chance has made stand out. Where links
/// are few, a fit to the latter would skew the noise enough to look like more links.
class ChanceLevel {
 public:
  /// `estimate` must have candidates, and outlive the object. Collective.
  explicit ChanceLevel(const Estimate& estimate);

  bool explains(const graph::Link& pair) const { return z_score(pair) < least_z_score_; }

 private:
  double z_score(const graph::Link& pair) const {
    return pair.weight / scatter_->of(pair.source, pair.target);
  }

  const StandardErrors* scatter_;
  double least_z_score_;
};

}  // namespace noise2net::inference
