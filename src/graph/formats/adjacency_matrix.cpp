#include <numeric>
#include <set>

#include "graph/formats/formats.hpp"
#include "noise2net/parallel/error.hpp"
#include "text/labels.hpp"

namespace noise2net::graph::formats {
namespace {

/// Says where a matrix's numbers begin: below any title and header, and right of any row labels.
struct Body {
  std::size_t first_row = 0;
  std::size_t first_column = 0;
};

/// Tells a title or a header of names from a row of numbers with a fault in it.
bool is_mostly_words(const Table& table, const Row& row) {
  const auto numbers = std::count_if(row.fields.begin() + 1, row.fields.end(),
                                     [&](const std::string& f) { return is_number(table, f); });
  return 2 * numbers < std::ssize(table.rows.back().fields) - 1;
}

Body find_body(const Table& table) {
  const std::vector<Row>& rows = table.rows;
  Body body;
  while (body.first_row + 1 < rows.size() && is_mostly_words(table, rows[body.first_row])) {
    ++body.first_row;
  }
  const Row& top = rows[body.first_row];
  const std::size_t width = rows.back().fields.size();
  const std::size_t height = rows.size() - body.first_row;
  const bool named_rows = !is_number(table, rows.back().fields.front());
  // Numeric headers and labels can be recognised only by the corner, or by the table's shape.
  const bool labelled_corner =
      !is_number(table, top.fields.front()) && top.fields.size() == width &&
      (!named_rows || top.fields.front().empty() ||
       (height == width && top.fields.back() == rows.back().fields.front()));
  const bool short_header = top.fields.size() + 1 == width && height == width;
  if (height > 1 && (labelled_corner || short_header)) return {body.first_row + 1, 1};
  if (height == width + 1 && top.fields.size() > 1 && counts_up(top.fields)) {
    return {body.first_row + 1, 0};
  }
  body.first_column = named_rows || (body.first_row > 0 && height + 1 == width) ? 1 : 0;
  return body;
}

/// The nodes of a matrix. The first are its rows.
struct Nodes {
  std::vector<std::string> names;
  std::vector<int> of_columns;
  bool is_crossed = false;  ///< the columns are not the rows, in the same order
};

/// Tells whether names only count, as 1, 2, 3 and V1, V2, V3 do.
bool only_count(std::span<const std::string> names) {
  const std::size_t stem = names[0].find_first_of("0123456789");
  return counts_up(names, [&](const std::string& name) {
    return name.starts_with(names[0].substr(0, stem)) ? name.substr(std::min(stem, name.size()))
                                                      : "";
  });
}

Nodes nodes_of(const Table& table, Body body) {
  const auto rows = std::span(table.rows).subspan(body.first_row);
  const std::size_t width = rows.back().fields.size() - body.first_column;
  std::vector<std::string> header;
  if (body.first_row > 0) header = table.rows[body.first_row - 1].fields;
  if (header.size() == width + 1 && body.first_column == 1) header.erase(header.begin());
  Nodes nodes{{}, std::vector<int>(rows.size())};
  std::iota(nodes.of_columns.begin(), nodes.of_columns.end(), 0);
  if (body.first_column == 0) {
    nodes.names =
        header.size() == rows.size() ? header : numbered_names(static_cast<int>(rows.size()));
    return nodes;
  }
  std::vector<std::string>& labels = nodes.names;
  for (const Row& row : rows) labels.push_back(row.fields.front());
  if (header.size() != width || header.empty() || text::are_respelt(labels, header)) return nodes;
  std::vector<int> places = text::places_of(header, labels);
  if (std::ranges::max(places) < 0) {
    if (width != rows.size() || only_count(header)) {
      if (width == rows.size() && counts_up(labels)) labels = header;
      return nodes;
    }
    if (counts_up(labels)) return {header, nodes.of_columns};
    throw bad_input(
        "{}: no row is called like a column, as the first are {} and {}; give the same nodes the "
        "same labels, or else list the links",
        table.path, labels[0], header[0]);
  }
  for (std::size_t column = 0; column < width; ++column) {
    if (places[column] >= 0) continue;
    places[column] = static_cast<int>(labels.size());
    labels.push_back(header[column]);
  }
  if (std::set(labels.begin(), labels.end()).size() < labels.size()) {
    throw bad_input("{}: its rows cannot be matched with its columns, as a label occurs twice",
                    table.path);
  }
  return {labels, places, true};
}

}  // namespace

bool looks_like_matrix(const Table& table) {
  constexpr std::size_t kWidestEdgeList = 4;  // source, target, weight, time
  const Body body = find_body(table);
  const Row& top = table.rows[body.first_row];
  if (top.fields.size() > kWidestEdgeList) return true;
  // pandas leaves the corner above the row labels empty.
  const std::vector<std::string>& first = table.rows.front().fields;
  if (first.front().empty() && table.rows.size() > 1) {
    const bool is_square =
        table.rows.size() == first.size() && !is_mostly_words(table, table.rows.back());
    return is_square || (first[1] == table.rows[1].fields[0] && !is_number(table, first[1]));
  }
  if (is_mostly_words(table, top)) return false;
  const std::size_t width = top.fields.size() - body.first_column;
  const std::size_t height = table.rows.size() - body.first_row;

  if (height != width || width < 2) return false;
  if (width == kWidestEdgeList) return true;
  // Two or three short rows could be either, but an edge list seldom has a diagonal of zeros.
  for (std::size_t i = 0; i < height; ++i) {
    const Row& row = table.rows[body.first_row + i];
    if (text::parse_number(row.field(body.first_column + i), true) != 0) return false;
  }
  return true;
}

Listing parse_matrix(const Table& table) {
  const Body body = find_body(table);
  Nodes nodes = nodes_of(table, body);
  const std::size_t width = nodes.of_columns.size();
  Listing listing;
  for (std::size_t i = 0; i + body.first_row < table.rows.size(); ++i) {
    const Row& row = table.rows[body.first_row + i];
    if (row.fields.size() != body.first_column + width) {
      throw bad_input(
          "{}, line {}: an adjacency matrix with {} needs as many values in each{}, but this has "
          "{}; "
          "if the file is an edge list, pass `network-format edges`",
          table.path, row.line,
          text::counted(static_cast<std::int64_t>(width), nodes.is_crossed ? "column" : "row"),
          nodes.is_crossed ? " row" : "", row.fields.size() - body.first_column);
    }
    for (std::size_t j = 0; j < width; ++j) {
      const double weight = number_in(table, row, body.first_column + j);
      if (weight != 0) listing.links.push_back({static_cast<int>(i), nodes.of_columns[j], weight});
    }
  }
  listing.names = std::move(nodes.names);
  if (nodes.is_crossed) {
    listing.notes.add({NoteKind::kFileLayout,
                       "matched the columns with the rows by their labels, as they differ in "
                       "their nodes or their order"});
  }
  listing.has_weights = true;
  return listing;
}

}  // namespace noise2net::graph::formats
