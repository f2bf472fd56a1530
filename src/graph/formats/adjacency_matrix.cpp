#include "graph/formats/formats.hpp"
#include "noise2net/parallel/error.hpp"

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
  const bool labelled_corner = !is_number(table, top.fields.front()) && height == width &&
                               top.fields.back() == rows.back().fields.front();
  const bool short_header = top.fields.size() + 1 == width && height == width;
  if (height > 1 && (labelled_corner || short_header)) return {body.first_row + 1, 1};
  if (height == width + 1 && top.fields.size() > 1 && counts_up(top.fields)) {
    return {body.first_row + 1, 0};
  }
  body.first_column = named_rows || (body.first_row > 0 && height + 1 == width) ? 1 : 0;
  return body;
}

std::vector<std::string> names_in(const Table& table, Body body, std::size_t nodes) {
  std::vector<std::string> header;
  if (body.first_row > 0) header = table.rows[body.first_row - 1].fields;
  if (header.size() == nodes + 1 && body.first_column == 1) header.erase(header.begin());
  if (body.first_column == 0) {
    return header.size() == nodes ? header : numbered_names(static_cast<int>(nodes));
  }
  std::vector<std::string> labels;
  for (std::size_t i = 0; i < nodes; ++i) {
    labels.push_back(table.rows[body.first_row + i].fields.front());
  }
  if (header.size() != nodes || header == labels) return labels;
  if (std::ranges::is_permutation(header, labels)) {
    throw bad_input("{} lists its rows and its columns in different orders; sort them alike",
                    table.path);
  }
  return nodes > 1 && counts_up(labels) ? header : labels;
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
  const std::size_t nodes = table.rows.size() - body.first_row;
  Listing listing;
  for (std::size_t i = 0; i < nodes; ++i) {
    const Row& row = table.rows[body.first_row + i];
    if (row.fields.size() != body.first_column + nodes) {
      throw bad_input(
          "{}, line {}: an adjacency matrix with {} needs as many values in each, but this has {}; "
          "if the file is an edge list, pass `network-format edges`",
          table.path, row.line, text::counted(static_cast<std::int64_t>(nodes), "row"),
          row.fields.size() - body.first_column);
    }
    for (std::size_t j = 0; j < nodes; ++j) {
      const double weight = number_in(table, row, body.first_column + j);
      if (weight != 0) listing.links.push_back({static_cast<int>(i), static_cast<int>(j), weight});
    }
  }
  listing.names = names_in(table, body, nodes);
  listing.has_weights = true;
  return listing;
}

}  // namespace noise2net::graph::formats
