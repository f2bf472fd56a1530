#pragma once

#include <optional>
#include <span>

#include "noise2net/graph/graph.hpp"
#include "noise2net/study/observer.hpp"
#include "noise2net/study/options.hpp"

namespace noise2net::study {

/// The network in `--truth`, on the nodes that `names` lists. Its nodes are matched to `all_names`,
/// the channels before `--columns`, by name or else by number. Collective.
graph::Graph load_truth(const parallel::Communicator& comm, const Options& options,
                        const std::vector<std::string>& all_names,
                        const std::vector<std::string>& names, const Observer& observer);

}  // namespace noise2net::study
