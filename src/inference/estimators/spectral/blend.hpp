#pragma once

#include <span>
#include <vector>

#include "noise2net/parallel/communicator.hpp"

namespace noise2net::inference {

/// A score for each of this rank's pairs of nodes, which is high for a link.
struct Scores {
  std::vector<double> values;
  double error;  ///< roughly their standard error
};

/// Returns the weighted mean of several scores of the same pairs in which a few pairs stand out
/// most from the rest. Collective.
///
/// Links are few and positive, whereas hum, drift and noise move all pairs. So the pairs that stand
/// out so far are taken for links, Fisher's linear discriminant gives the weights that set them
/// apart best, and that is repeated. No weight is negative.
Scores blend(const parallel::Communicator& comm, std::span<const Scores> scores);

}  // namespace noise2net::inference
