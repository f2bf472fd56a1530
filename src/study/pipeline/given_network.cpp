#include "study/pipeline/given_network.hpp"

#include <algorithm>

#include "noise2net/parallel/collectives.hpp"
#include "noise2net/text/fields.hpp"
#include "text/labels.hpp"

namespace noise2net::study {
namespace {

using Names = std::vector<std::string>;
using text::places_of;

std::vector<int> match_nodes(std::string_view option, const std::string& path, const Names& nodes,
                             const Names& channels, const Observer& observer) {
  const int count = static_cast<int>(channels.size());
  const Names from_0 = graph::numbered_names(count);
  const Names from_1 = graph::numbered_names(count, 1);
  const auto fits = [&](const Names& names) {
    return std::ranges::min(places_of(nodes, names)) >= 0;
  };
  if (channels != from_0 && fits(channels)) return places_of(nodes, channels);
  if (fits(from_0) && fits(from_1)) {
    observer.send_warning(
        {NoteKind::kNetwork,
         "{} names neither node 0 nor node {}; its numbers were taken to count from 0", path,
         count});
  }
  if (fits(from_0)) return places_of(nodes, from_0);
  if (fits(from_1)) return places_of(nodes, from_1);
  if (channels == from_0 && nodes.size() == channels.size()) {
    observer.send_note({NoteKind::kNetwork,
                        "the channels have no names, so the nodes of {} were matched in order",
                        path});
    return places_of(from_0, from_0);
  }
  const std::vector<int> places = places_of(nodes, channels);
  throw bad_input("`{} {}` has the node '{}', but the channels are {}; give them the same names",
                  option, path, nodes[std::ranges::find(places, -1) - places.begin()],
                  text::first_few(channels));
}

}  // namespace

graph::Graph load_given_network(const parallel::Communicator& comm, std::string_view option,
                                const std::string& path, const graph::ReadOptions& options,
                                const Names& all_names, const Names& names,
                                const Observer& observer) {
  return parallel::from_root(comm, [&] {
    const graph::NetworkFile file = graph::read_network(path, options);
    for (const Note& note : file.notes.items()) observer.send_note(note);
    const std::vector<int> channel_of =
        match_nodes(option, path, file.graph.names, all_names, observer);
    const std::vector<int> node_of = places_of(all_names, names);
    std::vector<graph::Link> links;
    for (const graph::Link& link : file.graph.links) {
      const graph::Link moved{node_of[channel_of[link.source]], node_of[channel_of[link.target]],
                              link.weight};
      if (moved.source >= 0 && moved.target >= 0) links.push_back(moved);
    }
    return graph::make_graph(names, std::move(links), file.graph.directed);
  });
}

}  // namespace noise2net::study
