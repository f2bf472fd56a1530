#pragma once

#include "noise2net/graph/network_file.hpp"
#include "noise2net/study/observer.hpp"

namespace noise2net::study {

/// Reads the network in the file that an `option` names, on the nodes that `names` lists. Its nodes
/// are matched to `all_names`, the channels before any were left out, by name or else by number.
/// Collective.
graph::Graph load_given_network(const parallel::Communicator& comm, std::string_view option,
                                const std::string& path, const graph::ReadOptions& options,
                                const std::vector<std::string>& all_names,
                                const std::vector<std::string>& names, const Observer& observer);

}  // namespace noise2net::study
