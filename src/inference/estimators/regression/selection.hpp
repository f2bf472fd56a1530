#pragma once

#include "inference/estimators/regression/least_squares.hpp"

namespace noise2net::inference::regression {

/// One node's library, with its sums over the record.
struct Problem {
  const Library& library;
  const Gram& gram;
  double samples;  ///< as many unweighted ones as would be equally informative

  LeastSquares fit(const Columns& columns) const { return {gram, samples, columns}; }
  /// Returns the sources that these terms name, in ascending order.
  std::vector<int> sources_in(const Columns& columns) const;
  /// Splits the columns into those that name `source`, and the others.
  std::pair<Columns, Columns> split(const Columns& columns, int source) const;
};

/// Chooses the terms that minimise an extended Bayesian information criterion (Chen and Chen,
/// 2008): the costs of the terms and of their sources, less twice the log-likelihood.
LeastSquares select_terms(const Problem& problem, const Columns& first_guess);

}  // namespace noise2net::inference::regression
