#pragma once

#include "inference/estimators/regression/node_model.hpp"

namespace noise2net::inference::regression {

/// The most series of each source that a screen correlates with a node's residuals, counting one
/// again for each factor that modulates those.
inline constexpr int kScreenedSeries = 17;

/// Scores every node as a source of each of these models, which are of owned nodes, by correlating
/// what the model leaves unpredicted with a few series of the source. Returns [model][N]. This is
/// far cheaper than a regression, but sees less of a source that is much like the model's terms.
/// It takes one pass. Collective.
std::vector<std::vector<PairEvidence>> screen_sources(Blocks& blocks, const Record& record,
                                                      std::span<const NodeModel* const> models,
                                                      std::string_view task);

}  // namespace noise2net::inference::regression
