#include "study/pipeline/prior.hpp"

#include "noise2net/text/fields.hpp"
#include "study/pipeline/given_network.hpp"

namespace noise2net::study {
namespace {

std::string name_of_pair(const graph::Link& pair, std::span<const std::string> names,
                         bool directed) {
  return fmt::format("{} {} {}", names[pair.source], directed ? "to" : "with", names[pair.target]);
}

void warn_of_lone_nodes(const graph::Graph& allowed, const Observer& observer) {
  const graph::Inputs neighbours(graph::skeleton(allowed));
  std::vector<std::string> lone;
  for (int node = 0; node < allowed.nodes(); ++node) {
    if (neighbours.degree(node) == 0) lone.push_back(allowed.names[node]);
  }
  if (lone.empty()) return;
  observer.send_warning({NoteKind::kNetwork,
                         "`allowed` has no pair for {}, which so can get no link",
                         text::first_few(lone)});
}

}  // namespace

SharedPrior load_prior(const parallel::Communicator& comm, const PriorOptions& files,
                       const graph::ReadOptions& reading, const std::vector<std::string>& all_names,
                       const std::vector<std::string>& names, const Observer& observer) {
  if (files.allowed.empty() && files.known.empty()) return nullptr;
  const auto load = [&](std::string_view option,
                        const std::string& path) -> std::optional<graph::Graph> {
    if (path.empty()) return std::nullopt;
    return load_given_network(comm, option, path, reading, all_names, names, observer);
  };
  std::optional<graph::Graph> allowed = load("allowed", files.allowed);
  auto prior = std::make_shared<const inference::Prior>(
      std::move(allowed), load("known", files.known).value_or(graph::Graph{names, {}}));
  if (prior->allowed() && prior->allowed()->links.empty()) {
    throw bad_input("`allowed {}` has no link between the nodes that are analysed", files.allowed);
  }
  if (prior->allowed()) warn_of_lone_nodes(*prior->allowed(), observer);
  for (const graph::Link& link : inference::links_as(prior->known(), reading.directed)) {
    if (prior->allows(link, reading.directed)) continue;
    throw bad_input("`known` has the link of {}, which `allowed` lacks; add it there",
                    name_of_pair(link, names, reading.directed));
  }
  return prior;
}

SharedPrior prior_among(const SharedPrior& prior, io::Embedding embedding) {
  if (!prior) return nullptr;
  const auto among = [&](const graph::Graph& graph) {
    return graph::Graph{picked(graph.names, embedding.places), links_among(graph.links, embedding),
                        graph.directed};
  };
  return std::make_shared<const inference::Prior>(
      prior->allowed() ? std::optional(among(*prior->allowed())) : std::nullopt,
      among(prior->known()));
}

void add_prior(const inference::Prior& prior, io::Embedding embedding,
               std::span<const std::string> names, Analysis& analysis) {
  const bool directed = analysis.scatter.directed();
  if (prior.allowed()) {
    embed(analysis.allowed.emplace(inference::links_as(*prior.allowed(), directed)), embedding);
  }
  embed(analysis.known = inference::links_as(prior.known(), directed), embedding);
  std::vector<std::string> absent;
  std::vector<std::string> present;
  for (graph::Link& pair : analysis.findings.contradictions) {
    std::vector<std::string>& list = prior.knows(pair, directed) ? absent : present;
    pair = embedded(pair, embedding);
    list.push_back(name_of_pair(pair, names, directed));
  }
  Notes& warnings = analysis.findings.warnings;
  if (!present.empty()) {
    warnings.add({NoteKind::kContradictedPrior,
                  "the data contradicts `allowed`: it clearly shows {} outside it ({}); leaving "
                  "real links out can make false ones nearby",
                  text::counted(std::ssize(present), "link"), text::first_few(present)});
  }
  if (!absent.empty()) {
    warnings.add({NoteKind::kContradictedPrior,
                  "the data contradicts `known`: it clearly lacks {} ({}), which the result lists "
                  "all the same",
                  text::counted(std::ssize(absent), "known link"), text::first_few(absent)});
  }
}

}  // namespace noise2net::study
