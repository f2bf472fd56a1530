#pragma once

#include "inference/differences/spread.hpp"
#include "noise2net/inference/comparison.hpp"

namespace noise2net::inference {

/// The readings of one condition, on the common scale.
struct Group {
  ReadingTable members;       ///< one record, or one for each subject
  double freedom = HUGE_VAL;  ///< of the errors, if it is one record
};

/// Tests each pair for a difference between two conditions: by Welch's test or, if the members are
/// `paired`, by Student's on their differences. The pairs were chosen for being links in either,
/// among `all_pairs`.
std::vector<Contrast> contrasts_of(const Group& a, const Group& b, bool paired, double all_pairs,
                                   double false_discovery_rate);

}  // namespace noise2net::inference
