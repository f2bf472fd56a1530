#pragma once

#include "inference/replay.hpp"

/// The forms of `lagged` that need no logarithm, and its use for undirected links. All collective.
namespace noise2net::inference {

/// Regresses each phase's increment on the sines of its differences from all other phases. Rates
/// and `node_noise` are per sample. It goes over the samples about ten times.
Estimate estimate_from_sines(const Replay& replay, Span span);

/// Shares each weight of an undirected estimate between its two directions, by how well each node
/// foretells the other's increments.
Estimate with_directions(Estimate undirected, const Correlation& correlation);

/// Gives each pair the larger of its two weights if either is a link, and otherwise their mean.
Answer without_directions(Estimate directed);

}  // namespace noise2net::inference
