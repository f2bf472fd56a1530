// Formats whose lines give a node and all its targets: adjacency lists, and Cytoscape's SIF, which
// has the kind of link between the two.
#include <set>
#include <unordered_set>

#include "graph/formats/formats.hpp"

namespace noise2net::graph::formats {
namespace {

std::string head_of(const Row& row) {
  const std::string& name = row.fields[0];
  return name.size() > 1 && name.ends_with(':') ? name.substr(0, name.size() - 1) : name;
}

/// Tells whether the kind of a link is drawn, as in a -> b, a <- b or a -- b.
bool is_arrow(std::string_view kind) {
  return kind.size() > 1 && kind.find('-') != std::string_view::npos &&
         kind.find_first_not_of("<>-o") == std::string_view::npos;
}

Listing parse_lists(const Table& table, std::size_t first_target, std::string_view format) {
  Listing listing;
  NodeNumbers numbers(listing);
  std::vector<Link> undirected;
  for (const Row& row : table.rows) {
    const int head = numbers.of(table, row, head_of(row));
    const std::string_view arrow = first_target > 1 && is_arrow(row.field(1)) ? row.field(1) : "->";
    const bool points_back = arrow.starts_with('<');
    for (std::size_t i = first_target; i < row.fields.size(); ++i) {
      if (row.fields[i] == ":") continue;
      const int other = numbers.of(table, row, row.fields[i]);
      (points_back == arrow.ends_with('>') ? undirected : listing.links)
          .push_back(points_back ? Link{other, head} : Link{head, other});
    }
  }
  add_undirected(listing, undirected);
  numbers.finish(table);
  listing.notes.add({NoteKind::kFileLayout, "read as {}", format});
  return listing;
}

}  // namespace

bool looks_like_adjacency_list(const Table& table) {
  std::unordered_set<std::string> heads;
  std::set<std::size_t> widths;
  for (const Row& row : table.rows) {
    if (!heads.insert(head_of(row)).second || row.fields[0].empty()) return false;
    widths.insert(row.fields.size());
  }
  if (std::ranges::all_of(table.rows,
                          [](const Row& row) { return row.fields[0].ends_with(':'); })) {
    return true;
  }
  if (*widths.rbegin() < 3) return false;
  std::set<std::pair<std::string_view, std::string_view>> links;
  std::size_t to_heads = 0;
  for (const Row& row : table.rows) {
    for (const std::string& target : std::span(row.fields).subspan(1)) {
      if (target == row.fields[0] || !links.emplace(row.fields[0], target).second) return false;
      to_heads += heads.count(target);
    }
  }
  if (widths.size() > 1) {
    return to_heads == links.size() || (widths.size() > 2 && 2 * to_heads > links.size());
  }
  // Rows of one length are an edge list or a matrix, unless each link is there in both directions.
  return std::ranges::all_of(links, [&](const auto& link) {
    return links.contains({link.second, link.first});
  });
}

bool looks_like_sif(const Table& table) {
  constexpr std::size_t kMostKinds = 5;
  const auto is_drawn = [](const Row& row) {
    return row.fields.size() == 3 && is_arrow(row.fields[1]);
  };
  if (std::ranges::all_of(table.rows, is_drawn)) return true;
  std::unordered_set<std::string> sources;
  std::unordered_set<std::string> kinds;
  for (const Row& row : table.rows) {
    if (row.fields.size() == 2) return false;
    sources.insert(row.fields[0]);
    if (row.fields.size() > 2) kinds.insert(row.fields[1]);
    if (kinds.size() > kMostKinds) return false;
  }
  const auto is_node = [&](const std::string& kind) {
    return sources.contains(kind) || is_number(table, kind);
  };
  const auto leads_to_source = [&](const Row& row) {
    return row.fields.size() > 2 && sources.contains(row.fields[2]);
  };
  return 2 * kinds.size() <= table.rows.size() && std::ranges::none_of(kinds, is_node) &&
         std::ranges::any_of(table.rows, leads_to_source);
}

Listing parse_adjacency_list(const Table& table) {
  return parse_lists(table, 1, "an adjacency list");
}

Listing parse_sif(const Table& table) {
  return parse_lists(table, 2, "SIF, with the kind of link in the second column");
}

}  // namespace noise2net::graph::formats
