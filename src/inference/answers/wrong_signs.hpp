#pragma once

#include "inference/answers/answer.hpp"

namespace noise2net::inference {

/// Counts the pairs whose entry clearly has the sign that no attractive link gives.
struct WrongSigns {
  double strong = 0;  ///< those that are as large as a link
  double weak = 0;
  double spread = 1;  ///< the scatter of all entries with that sign, in standard errors
};
/// An entry is strong if it exceeds `strong_share` of the median link. Collective.
WrongSigns count_wrong_signs(const Estimate& estimate, const LinkSelection& links,
                             double strong_share = 0.5);

/// Tells whether the answer should have repulsive links, given what is known. Collective.
bool calls_for_repulsion(const Answer& answer, Signs signs);

/// Returns how many standard errors make an entry clearly differ from zero.
double errors_of_clear_entry(const Estimate& estimate);

/// A row of the inverse covariance matrix adds up to the node's leak, which is not negative if the
/// gains are equal. The score is above 1 if too many clearly are. Collective.
double score_of_negative_leaks(const Estimate& inverse);

}  // namespace noise2net::inference
