#pragma once

#include "inference/answers/answer.hpp"

/// Turns undirected answers into directed ones, and back. Both functions are collective.
namespace noise2net::inference {

/// Shares each weight between its two directions, by how well each node predicts the other's
/// increments. `correlation` must have those.
Answer with_directions(Estimate undirected, const Correlation& correlation);

/// Gives each pair the larger of its two weights if either is a link, and otherwise their mean.
Answer without_directions(Answer directed);

}  // namespace noise2net::inference
