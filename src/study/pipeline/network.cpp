#include <fmt/ranges.h>

#include <filesystem>

#include "io/memory_file.hpp"
#include "noise2net/graph/network_file.hpp"
#include "noise2net/parallel/collectives.hpp"
#include "noise2net/parallel/error.hpp"
#include "noise2net/study/experiment.hpp"
#include "text/input_file.hpp"

namespace noise2net::study {
namespace {

struct Network {
  graph::Graph graph;
  Notes notes{};
  Notes warnings{};
};

Network generated_network(const Options& options) {
  graph::Recipe recipe = options.recipe;
  recipe.seed = options.dynamics.seed;
  Network network{
      graph::generate(options.network, recipe), {}, graph::departures_of(options.network, recipe)};
  if (network.graph.links.empty()) {
    throw bad_option("the network has no links; raise `mean-degree`");
  }
  if (std::error_code ignored; std::filesystem::is_regular_file(options.network, ignored)) {
    network.warnings.add({NoteKind::kNetwork,
                          "`network {0}` is generated; to read the file of that name, write ./{0}",
                          options.network});
  }
  return network;
}

Network network_from_file(const Options& options) {
  std::error_code ignored;
  if (options.network != text::kStandardInput && !io::MemoryFile::exists(options.network) &&
      !std::filesystem::exists(options.network, ignored)) {
    throw bad_file("`network {}` is not a file that exists, nor one of {}", options.network,
                   fmt::format("{}", fmt::join(graph::generator_names(), ", ")));
  }
  graph::NetworkFile file = graph::read_network(
      options.network, {options.recipe.directed, options.recipe.weighted, options.network_format});
  return {std::move(file.graph), std::move(file.notes)};
}

}  // namespace

// One rank makes the network, as the hosts' maths libraries could disagree.
graph::Graph load_network(const parallel::Communicator& comm, const Options& options,
                          const Observer& observer) {
  Network network;
  parallel::on_root(comm, [&] {
    network = graph::is_generator(options.network) ? generated_network(options)
                                                   : network_from_file(options);
  });
  graph::broadcast(comm, network.graph);
  for (const Note& note : network.notes.items()) observer.send_note(note);
  for (const Note& warning : network.warnings.items()) observer.send_warning(warning);
  return std::move(network.graph);
}

}  // namespace noise2net::study
