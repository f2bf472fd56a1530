#pragma once

#include <span>
#include <vector>

#include "noise2net/inference/estimate.hpp"
#include "noise2net/inference/score.hpp"

namespace noise2net::inference {

/// Returns the true links, sorted, as an estimate that is `directed` or not should report them.
std::vector<graph::Link> links_to_find(const graph::Graph& truth, bool directed);

/// Ranks all pairs of the truth's nodes by their estimated weights, and scores that ranking
/// exactly. Row i of the estimate is node `places[i]`, in ascending order, or node i if there are
/// no places. A pair without an entry has the weight 0. Only O(true links) numbers travel.
/// Collective.
Ranking rank_pairs(const Estimate& estimate, const graph::Graph& truth,
                   std::span<const int> places = {});

}  // namespace noise2net::inference
