#include <filesystem>

#include "io/memory_file.hpp"
#include "noise2net/graph/network_file.hpp"
#include "noise2net/parallel/collectives.hpp"
#include "noise2net/parallel/error.hpp"
#include "noise2net/study/experiment.hpp"
#include "text/input_file.hpp"

namespace noise2net::study {
namespace {

graph::NetworkFile make_network(const Options& options) {
  graph::Recipe recipe = options.recipe;
  recipe.seed = options.dynamics.seed;
  if (graph::is_generator(options.network)) {
    graph::Graph graph = graph::generate(options.network, recipe);
    if (graph.links.empty()) throw bad_option("the network has no links; raise `mean-degree`");
    return {std::move(graph), {}};
  }
  std::error_code ignored;
  if (options.network != text::kStandardInput && !io::MemoryFile::exists(options.network) &&
      !std::filesystem::exists(options.network, ignored)) {
    throw bad_file("`network {}` is not a file that exists, nor random, small-world or scale-free",
                   options.network);
  }
  return graph::read_network(options.network,
                             {recipe.directed, recipe.weighted, options.network_format});
}

}  // namespace

// One rank makes the network, as the hosts' maths libraries could disagree.
graph::Graph load_network(const parallel::Communicator& comm, const Options& options,
                          const Observer& observer) {
  graph::NetworkFile network;
  parallel::on_root(comm, [&] { network = make_network(options); });
  graph::broadcast(comm, network.graph);
  for (const Note& note : network.notes.items()) observer.send_note(note);
  return std::move(network.graph);
}

}  // namespace noise2net::study
