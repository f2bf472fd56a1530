#include "graph/formats/formats.hpp"
#include "noise2net/parallel/error.hpp"
#include "text/labels.hpp"

namespace noise2net::graph::formats {

void add_undirected(Listing& listing, std::span<const Link> links) {
  if (links.empty()) return;
  listing.directed = listing.directed && !listing.links.empty();
  for (const Link& link : links) {
    listing.links.push_back(link);
    if (listing.directed && link.source != link.target) {
      listing.links.push_back({link.target, link.source, link.weight});
    }
  }
}

Listing parse_edge_list(const Table& table, const Columns& columns) {
  const auto rows = std::span(table.rows).subspan(columns.first_row);
  if (rows.empty()) throw bad_input("{} has a header but lists no links", table.path);
  Listing listing;
  listing.notes = table.notes;
  listing.has_weights = columns.weight.has_value();
  if (columns.first_row > 0 && !columns.named) {
    listing.notes.add(
        {NoteKind::kFileLayout, "took the links to begin at line {}", rows.front().line});
  }
  if (columns.source > 0 && !columns.named) {
    listing.notes.add(
        {NoteKind::kFileLayout,
         "took the first column to number the links; `network-format edges` does not"});
  }
  NodeNumbers numbers(listing);
  std::vector<Link> undirected;
  for (const Row& row : rows) {
    if (&row == &rows.back() && text::names_a_total(row.fields[0]) && rows.size() > 1 &&
        !table.is_own && is_number(table, rows.front().fields[0])) {
      listing.notes.add({NoteKind::kFileLayout, "left out the total in line {}", row.line});
      break;
    }
    const int source = numbers.of(table, row, row.field(columns.source));
    const int target = numbers.of(table, row, row.field(columns.target));
    if (!columns.named && row.fields.size() != rows.front().fields.size()) {
      throw bad_input(
          "{}, line {}: {} columns, where line {} has {}; put names that hold blanks in quotes, "
          "and a # before comments",
          table.path, row.line, row.fields.size(), rows.front().line, rows.front().fields.size());
    }
    const bool is_undirected =
        columns.type && text::lower_case(row.field(*columns.type)) == "undirected";
    (is_undirected ? undirected : listing.links)
        .push_back({source, target, columns.weight ? number_in(table, row, *columns.weight) : 1});
  }
  add_undirected(listing, undirected);
  numbers.finish(table);
  return listing;
}

}  // namespace noise2net::graph::formats
