#pragma once

#include "inference/answers/answer.hpp"

/// Turns undirected answers into directed ones, and back. All functions are collective.
namespace noise2net::inference {

/// Shares each weight between its two directions, by how well each node predicts the other's
/// increments. `correlation` must have those.
Answer with_directions(Estimate undirected, const Correlation& correlation);

/// Tells whether more than a few of the arcs, if there are any, clearly outweigh their reverse.
bool shows_directions(const Answer& directed);

/// Gives each pair the larger of its two weights if either is a link, and otherwise their mean.
/// Unclear links that mostly run both ways get the mean too.
/// Of two scores, it always takes the one of larger magnitude.
Answer without_directions(Answer directed);

}  // namespace noise2net::inference
