#pragma once

#include "inference/estimators/regression/evidence.hpp"

namespace noise2net::inference::regression {

/// The selected terms that predict one node's next value. It is empty before the first fit.
struct NodeModel {
  int node;
  std::vector<Library::Entry> terms{};
  std::vector<double> coefficients{};
  std::vector<double> means{};  ///< of the terms
  double residual_variance = HUGE_VAL;
  std::vector<int> sources{};  ///< those that the terms name, from the strongest down

  /// Sets `residuals` to the errors of the prediction, and `weights` to those of the samples. A
  /// sample counts less if its error is far out, so that no spike can make a link by itself.
  void weigh(Signals& signals, std::vector<double>& residuals, std::vector<double>& weights) const;
};

}  // namespace noise2net::inference::regression
