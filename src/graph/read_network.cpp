#include <algorithm>
#include <array>
#include <cmath>

#include "extern_row.hpp"
#include "graph/formats/formats.hpp"
#include "io/recordings/arrays/container.hpp"
#include "noise2net/graph/network_file.hpp"
#include "noise2net/text/choice.hpp"
#include "noise2net/text/fields.hpp"
#include "noise2net/text/line_reader.hpp"
#include "text/input_file.hpp"

namespace noise2net::graph {
namespace formats {

Listing read_any(const Document& file);

template <bool kNumbered>
Listing read_edges(const Document& file) {
  const Table table = read_table(file);
  return parse_edge_list(table, find_columns(table, kNumbered));
}

template <Listing (*kParse)(const Table&)>
Listing read_as(const Document& file) {
  return kParse(read_table(file));
}

using Reader = Listing(const Document& file);

struct Format {
  std::string_view name;
  Reader* read;
  std::string_view extension{};
  std::array<std::string_view, 3> openings{};  ///< how its first line may begin, in lower case
};

constexpr std::array kFormats{
    Format{"auto", read_any},
    Format{"edges", read_edges<false>},
    Format{"numbered-edges", read_edges<true>},
    Format{"adjacency-list", read_as<parse_adjacency_list>, ".adjlist"},
    Format{"sif", read_as<parse_sif>, ".sif"},
    Format{"matrix", read_as<parse_matrix>},
    Format{
        "matrix-market", NOISE2NET_EXTERN(Reader, read_matrix_market), ".mtx", {"%%matrixmarket"}},
    Format{"gml", NOISE2NET_EXTERN(Reader, read_gml), ".gml", {"graph [", "graph[", "creator \""}},
    Format{"graphml", NOISE2NET_EXTERN(Reader, read_graphml), ".graphml", {"<?xml", "<graphml"}},
    Format{"pajek", NOISE2NET_EXTERN(Reader, read_pajek), ".paj", {"*vertices", "*network"}},
};

/// Returns the first line that is neither blank nor a comment, in lower case.
std::string opening_of(std::string_view rest) {
  while (!rest.empty()) {
    std::string opening = text::lower_case(text::trimmed(text::take_line(rest)));
    if (opening.find_first_not_of("#%") == 0 || opening.starts_with("%%matrixmarket")) {
      return opening;
    }
  }
  return {};
}

Listing read_any(const Document& file) {
  refuse_other_dialects(file);
  const std::string opening = opening_of(file.text);
  const std::string extension = text::extension_of(file.path);
  for (const Format& format : kFormats) {
    const auto opens = [&](std::string_view start) {
      return !start.empty() && opening.starts_with(start);
    };
    if (std::ranges::any_of(format.openings, opens) ||
        (!extension.empty() && extension == format.extension)) {
      return format.read(file);
    }
  }
  const Table table = read_table(file);
  const std::optional<Columns> columns = columns_by_header(table);
  // The titles 0, 1, 2 or V1, V2, V3 may also stand above a matrix.
  if (columns && !(columns->titles_form_pair && looks_like_matrix(table))) {
    return parse_edge_list(table, *columns);
  }
  if (looks_like_sif(table)) return parse_sif(table);
  if (looks_like_adjacency_list(table)) return parse_adjacency_list(table);
  if (looks_like_matrix(table)) return parse_matrix(table);
  return parse_edge_list(table, find_columns(table, std::nullopt));
}

}  // namespace formats

namespace {

/// Recognises a Laplacian matrix, plain or normalised, by a positive diagonal that makes up for
/// negative entries elsewhere. Taken for an adjacency matrix, it would have every sign wrong.
bool is_laplacian(const formats::Listing& listing) {
  double diagonal = 0;
  double others = 0;
  for (const Link& link : listing.links) {
    (link.source == link.target ? diagonal : others) += link.weight;
  }
  return others < 0 && diagonal > -others / 2;
}

void check_weights(const std::string& path, const formats::Listing& listing) {
  if (!listing.has_weights) {
    throw bad_input("{} gives no weights; add them as a third column, or drop `weighted`", path);
  }
  for (const Link& link : listing.links) {
    if (link.source == link.target || std::isfinite(link.weight)) continue;
    throw bad_input("{}: the link from {} to {} has weight {}, but `weighted` needs finite ones",
                    path, listing.names[link.source], listing.names[link.target], link.weight);
  }
  if (!is_laplacian(listing)) return;
  throw bad_input(
      "{} looks like a Laplacian matrix, whose links are its negative entries; save its negative "
      "or drop `weighted`, or else clear its diagonal if the links are repulsive",
      path);
}

/// Gives the links the weights that the options ask for.
void settle_weights(const std::string& path, const ReadOptions& options,
                    formats::Listing& listing) {
  if (options.weighted) return check_weights(path, listing);
  std::vector<Link>& links = listing.links;
  const auto is_finite = [](const Link& link) { return std::isfinite(link.weight); };
  if (options.weights_if_any && std::ranges::all_of(links, is_finite)) {
    if (!is_laplacian(listing)) return;
    listing.notes.add(
        {NoteKind::kFileLayout, "took it for a Laplacian matrix, and reversed its signs"});
    for (Link& link : links) link.weight = -link.weight;
    return;
  }
  const auto repels = [](const Link& link) {
    return link.weight < 0 && link.source != link.target;
  };
  if (std::ranges::any_of(links, repels) && !is_laplacian(listing)) {
    listing.notes.add(
        {NoteKind::kNetwork,
         "took its negative weights as 1 too; with `weighted` their links would repel"});
  }
  for (Link& link : links) link.weight = 1;
}

/// Counts the links of `merged` that are also listed with the opposite sign.
std::int64_t count_sign_conflicts(std::vector<Link> listed, const Graph& merged) {
  std::erase_if(listed, [&](const Link& link) {
    const bool is_turned = !merged.directed && link.source > link.target;
    const auto ends = is_turned ? std::pair(link.target, link.source) : ends_of(link);
    return link.source == link.target ||
           (std::ranges::lower_bound(merged.links, ends, {}, ends_of)->weight < 0) ==
               (link.weight < 0);
  });
  return std::ssize(make_graph({}, std::move(listed), merged.directed).links);
}

}  // namespace

std::vector<std::string_view> format_names() {
  return text::names_in(formats::kFormats);
}

NetworkFile read_network(const std::string& path, const ReadOptions& options) {
  const formats::Format& format = text::chosen(formats::kFormats, options.format, "network-format");
  formats::Listing listing = io::recordings::is_container(path)
                                 ? formats::read_stored_matrix(path)
                                 : format.read({path, text::read_text(path)});
  if (std::ssize(listing.names) > kMaxNodes) {
    throw too_large("{} has {} nodes; the limit is {}", path, listing.names.size(), kMaxNodes);
  }
  std::vector<Link>& links = listing.links;
  std::erase_if(links, [](const Link& link) { return link.weight == 0; });
  settle_weights(path, options, listing);
  const std::int64_t listed = std::ssize(links);
  const auto loops = std::ranges::count_if(links, [](Link l) { return l.source == l.target; });
  NetworkFile file{make_graph(std::move(listing.names), links, listing.directed), {}};
  const std::int64_t distinct = std::ssize(file.graph.links);
  if (!options.directed) file.graph = skeleton(file.graph);
  if (file.graph.links.empty()) throw bad_input("{} lists no links between two nodes", path);

  for (const Note& note : listing.notes.items()) {
    file.notes.add({note.kind, "{}: {}", path, note.text});
  }
  const auto note = [&](std::string_view verb, std::int64_t count, std::string_view noun) {
    if (count <= 0) return;
    file.notes.add({NoteKind::kNetwork, "{}: {} {}", path, verb, text::counted(count, noun)});
  };
  note("dropped", loops, "self-loop");
  note("merged", listed - loops - distinct, "duplicate link");
  // A file that lists every link both ways is just undirected.
  const std::int64_t both_ways = distinct - std::ssize(file.graph.links);
  if (2 * both_ways != distinct) note("merged the two directions of", both_ways, "link");
  note("found both signs, and kept the stronger, for",
       count_sign_conflicts(std::move(links), file.graph), "link");
  if (options.directed && !listing.directed) {
    file.notes.add({NoteKind::kUnusedOption,
                    "{}: its links have no direction, so `directed` has no effect", path});
  }
  return file;
}

}  // namespace noise2net::graph
