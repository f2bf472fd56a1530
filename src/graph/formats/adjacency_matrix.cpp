#include <cmath>
#include <map>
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

/// Tells whether a row is called like a column, and all cells between the labels are `is_value`.
bool is_cross_table(const Table& table, const auto& is_value) {
  const auto header = std::span(table.rows.front().fields).subspan(1);
  bool shares_label = false;
  for (const Row& row : std::span(table.rows).subspan(1)) {
    if (!std::all_of(row.fields.begin() + 1, row.fields.end(), is_value)) return false;
    shares_label = shares_label || std::ranges::count(header, row.fields[0]) > 0;
  }
  return shares_label && header.size() > 1;
}

/// A matrix as the file has it. Either list of labels may be empty.
struct Cells {
  std::vector<std::string> row_labels, column_labels;
  int rows = 0;
  int columns = 0;
  std::vector<Link> entries;  ///< those that are not zero, row by row
};

Cells cells_of(const Table& table) {
  const Body body = find_body(table);
  const auto rows = std::span(table.rows).subspan(body.first_row);
  const std::size_t last_width = rows.back().fields.size() - body.first_column;
  std::vector<std::string> header;
  // pandas prints the name of the rows' labels on a line of its own, below the header.
  for (const Row& row : std::span(table.rows).first(body.first_row)) {
    if (row.fields.size() > 1 || last_width == 1) header = row.fields;
  }
  if (header.size() == last_width + 1 && body.first_column == 1) header.erase(header.begin());
  // Only labels on both sides can say which nodes a matrix lacks that is not square.
  const bool is_labelled = body.first_column == 1 && header.size() == last_width;
  const std::size_t width = is_labelled ? last_width : rows.size();
  if (header.size() != width) header.clear();

  Cells cells{{}, header, static_cast<int>(rows.size()), static_cast<int>(width), {}};
  for (int i = 0; i < cells.rows; ++i) {
    const Row& row = rows[i];
    if (row.fields.size() != body.first_column + width) {
      throw bad_input(
          "{}, line {}: an adjacency matrix with {} needs as many values in each row, but this has "
          "{}; if the file is an edge list, pass `network-format edges`",
          table.path, row.line, text::counted(cells.columns, is_labelled ? "column" : "row"),
          row.fields.size() - body.first_column);
    }
    if (body.first_column == 1) cells.row_labels.push_back(row.fields.front());
    for (int j = 0; j < cells.columns; ++j) {
      const double weight = number_in(table, row, body.first_column + j);
      if (weight != 0) cells.entries.push_back({i, j, weight});
    }
  }
  return cells;
}

/// Drops the last row, or with the ends swapped the last column, if it holds the others' totals.
/// Unless its label says so, they must be exact, and one must add up several entries.
void drop_totals(std::vector<std::string>& labels, int& count, std::vector<Link>& entries,
                 int Link::*own_end, int Link::*other_end, Notes& notes) {
  struct Sum {
    double excess = 0;
    double size = 0;
    int terms = 0;
  };
  const bool is_named = text::names_a_total(labels.back());
  const auto is_last = [&](const Link& entry) { return entry.*own_end == count - 1; };
  std::map<int, Sum> sums;
  for (const Link& entry : entries) {
    Sum& sum = sums[entry.*other_end];
    sum.excess += is_last(entry) ? entry.weight : -entry.weight;
    sum.size += std::abs(entry.weight);
    sum.terms += is_last(entry) ? 0 : 1;
  }
  bool adds_up = is_named;
  for (const auto& [other, sum] : sums) {
    if (std::abs(sum.excess) > (is_named ? 0.02 : 1e-9) * sum.size) return;
    adds_up = adds_up || (sum.terms > 1 && count > 3);
  }
  if (!adds_up || count < 2) return;
  notes.add({NoteKind::kFileLayout, "left out the {} of totals, {}",
             own_end == &Link::source ? "row" : "column", labels.back()});
  std::erase_if(entries, is_last);
  labels.pop_back();
  --count;
}

bool is_symmetric(std::vector<Link> entries) {
  const std::vector<Link> by_rows = entries;
  for (Link& entry : entries) std::swap(entry.source, entry.target);
  std::ranges::stable_sort(entries, {}, &Link::source);
  return entries == by_rows;
}

/// Tells whether names only count, as 1, 2, 3 and V1, V2, V3 do.
bool only_count(std::span<const std::string> names) {
  const std::size_t stem = names[0].find_first_of("0123456789");
  return counts_up(names, [&](const std::string& name) {
    return name.starts_with(names[0].substr(0, stem)) ? name.substr(std::min(stem, name.size()))
                                                      : "";
  });
}

/// Names the nodes, of which the first are the rows. Where the columns are not the rows in the same
/// order, it makes the entries' targets the numbers of nodes.
std::vector<std::string> match_labels(const std::string& path, Cells& cells, Notes& notes) {
  std::vector<std::string>& labels = cells.row_labels;
  const std::vector<std::string>& header = cells.column_labels;
  if (labels.empty()) return header.empty() ? numbered_names(cells.rows) : header;
  if (header.empty() || text::are_respelt(labels, header)) return labels;
  std::vector<int> places = text::places_of(header, labels);
  const bool shares_none = std::ranges::max(places) < 0;
  // Row numbers, abbreviations or translations may leave a matrix symmetric. Other nodes seldom do.
  if (cells.rows == cells.columns && (shares_none || is_symmetric(cells.entries))) {
    if (counts_up(labels) && std::ranges::min(places) < 0) return header;
    if (shares_none && (only_count(header) || is_symmetric(cells.entries))) return labels;
  }
  if (shares_none) {
    throw bad_input(
        "{}: no row is called like a column, as the first are {} and {}; give the same nodes the "
        "same labels, or else list the links",
        path, labels[0], header[0]);
  }
  for (int column = 0; column < cells.columns; ++column) {
    if (places[column] >= 0) continue;
    places[column] = static_cast<int>(labels.size());
    const bool are_numbers = text::parse_integer(labels[0]).has_value();
    labels.push_back(are_numbers ? text::plain_label(header[column]) : header[column]);
  }
  if (std::set(labels.begin(), labels.end()).size() < labels.size()) {
    throw bad_input("{}: its rows cannot be matched with its columns, as a label occurs twice",
                    path);
  }
  for (Link& entry : cells.entries) entry.target = places[entry.target];
  notes.add({NoteKind::kFileLayout,
             "matched the columns with the rows by their labels, as they differ in their nodes or "
             "their order"});
  return labels;
}

}  // namespace

void fill_empty_cells(Table& table) {
  const auto is_tick = [](const std::string& field) { return field == "x" || field == "X"; };
  const auto is_value = [&](const std::string& field) {
    return field.empty() || is_tick(field) ||
           text::parse_number(field, table.decimal_comma).value_or(0) != 0;
  };
  const auto has_gap = [](const Row& row) { return std::ranges::count(row.fields, "") > 0; };
  const std::vector<std::string>& header = table.rows.front().fields;
  const auto body = std::span(table.rows).subspan(1);
  if (is_number(table, header[0]) || !is_cross_table(table, is_value) ||
      std::ranges::none_of(body, has_gap)) {
    return;
  }
  for (Row& row : body) {
    row.fields.resize(std::max(row.fields.size(), header.size()));
    for (std::string& field : std::span(row.fields).subspan(1)) {
      field = field.empty() ? "0" : is_tick(field) ? "1" : field;
    }
  }
  table.notes.add({NoteKind::kFileLayout, "took the empty cells to mean no link"});
}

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
  const auto is_value = [&](const std::string& field) { return is_number(table, field); };
  if (body.first_row == 1 && body.first_column == 1 && std::ranges::none_of(first, is_value) &&
      is_cross_table(table, is_value)) {
    return true;
  }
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
  Cells cells = cells_of(table);
  Listing listing;
  if (!cells.row_labels.empty() && !cells.column_labels.empty()) {
    drop_totals(cells.row_labels, cells.rows, cells.entries, &Link::source, &Link::target,
                listing.notes);
    drop_totals(cells.column_labels, cells.columns, cells.entries, &Link::target, &Link::source,
                listing.notes);
  }
  listing.names = match_labels(table.path, cells, listing.notes);
  listing.links = std::move(cells.entries);
  listing.has_weights = true;
  return listing;
}

}  // namespace noise2net::graph::formats
