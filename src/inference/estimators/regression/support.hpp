#pragma once

#include "inference/estimators/regression/rounds.hpp"

namespace noise2net::inference::regression {

/// Lowers the scores of selected sources whose effect rests on a few samples. With heavy tails or
/// rare events, spikes coincide by chance far more often than a score's normal noise allows for,
/// and a term that fits them leaves no far residual to be weighed down. One pass. Collective.
void limit_scores_by_support(Blocks& blocks, const Record& record, std::span<NodeFit> fits);

}  // namespace noise2net::inference::regression
