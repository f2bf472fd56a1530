#pragma once

#include "inference/answers/answer.hpp"

namespace noise2net::inference {

/// Counts the pairs whose entry clearly has the sign that no attractive link gives.
struct WrongSigns {
  double strong = 0;  ///< those that are as large as a link
  double weak = 0;
  double spread = 1;  ///< the scatter of all entries with that sign, in standard errors
};
/// Collective.
WrongSigns count_wrong_signs(const Estimate& estimate, const LinkSelection& links);

/// Returns how many standard errors make an entry clearly differ from zero.
double errors_of_clear_entry(const Estimate& estimate);

}  // namespace noise2net::inference
