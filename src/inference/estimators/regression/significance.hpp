#pragma once

#include <cmath>

namespace noise2net::inference::regression {

/// Joins tests of several forms of one link into a *score*: the distance from zero at which a
/// standard normal variable is as unlikely as the best test, given how many were tried.
class Significance {
 public:
  /// Adds a test whose `gain` is chi-squared with so many degrees of freedom if there is no link.
  /// Returns whether it is the best so far.
  bool add(double gain, int freedom, double prior);
  /// Allows for tests with this much prior that are known not to be the best.
  void add_lesser(double prior) { all_priors_ += prior; }

  double score() const;

 private:
  double least_log_chance_ = HUGE_VAL;  ///< of any test, divided by its prior
  double all_priors_ = 0;
};

}  // namespace noise2net::inference::regression
