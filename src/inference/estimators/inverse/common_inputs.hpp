#pragma once

#include "inference/tuning/estimators.hpp"
#include "noise2net/inference/estimate.hpp"

/// A signal that reaches many nodes adds a term of rank one to the covariance matrix, and so takes
/// w w^T from its inverse: every pair gets a small weight. All of this is collective.
namespace noise2net::inference {

struct CommonInput {
  std::vector<double> w;
  /// The eigenvalue of w w^T among the partial correlations. It nears 1 for a strong signal.
  double strength;
  double noise;  ///< the largest strength that sampling errors alone would give

  /// Returns more than 1 if the input is clearly there.
  double score() const {
    return strength / std::max(tuning::kLeastInputStrength, tuning::kInputOverNoise * noise);
  }
};

/// Finds the strongest term w w^T by a robust fit, which ignores the links as outliers. An entry
/// that is more than `most_reach` standard errors from the term is always an outlier.
CommonInput strongest_common_input(const linalg::Matrix& inverse, const StandardErrors& scatter,
                                   double most_reach = HUGE_VAL);

/// Adds the strongest term back to an inverse and returns its w, if the input is clearly there.
std::optional<std::vector<double>> take_out_common_input(Estimate& inverse);

/// Takes out all common inputs, and returns each one's correlation with each node. Throws an
/// `Error` if they are too many to be of low rank.
std::vector<std::vector<double>> separate_common_inputs(Estimate& inverse,
                                                        const Correlation& correlation);

}  // namespace noise2net::inference
