#include <algorithm>
#include <optional>
#include <unordered_map>
#include <unordered_set>

#include "graph/formats/formats.hpp"
#include "noise2net/parallel/error.hpp"
#include "noise2net/text/fields.hpp"

namespace noise2net::graph::formats {
namespace {

constexpr std::size_t kMostLinesAboveData = 5;

struct Columns {
  std::size_t first_row = 0;
  std::size_t source = 0;
  std::size_t target = 1;
  std::optional<std::size_t> weight;
  bool named = false;                 ///< a header says which is which
  std::optional<std::size_t> type{};  ///< Gephi's, which holds Directed or Undirected
};

std::optional<std::size_t> column_called(const Row& row, std::initializer_list<const char*> words) {
  for (std::size_t column = 0; column < row.fields.size(); ++column) {
    std::string title = text::lower_case(row.fields[column]);
    std::erase_if(title, [](char letter) { return letter == '_' || letter == ' '; });
    if (std::find(words.begin(), words.end(), title) != words.end()) return column;
  }
  return std::nullopt;
}

std::optional<Columns> columns_by_header(const Table& table, std::size_t index) {
  const Row& row = table.rows[index];
  const auto source = column_called(row, {"source", "from", "src", "node1", "nodea", "sourceid",
                                          "fromnode", "fromnodeid", "pre", "sender", "origin"});
  const auto target = column_called(row, {"target", "to", "dst", "node2", "nodeb", "targetid",
                                          "tonode", "tonodeid", "post", "receiver", "destination"});
  if (!source || !target) return std::nullopt;
  auto weight = column_called(row, {"weight", "weights", "value", "strength", "w", "count"});
  const std::vector<std::string>& last = table.rows.back().fields;
  if (!weight && last.size() == 3 && *source + *target == 1 && is_number(table, last[2])) {
    weight = 2;
  }
  return Columns{index + 1, *source, *target, weight, true, column_called(row, {"type"})};
}

/// Whether the first row gives the numbers of nodes and of links that the other rows bear out.
bool starts_with_counts(const Table& table) {
  const std::vector<std::string>& counts = table.rows.front().fields;
  const std::int64_t links = std::ssize(table.rows) - 1;
  if (links < 3 || counts.size() > 2) return false;
  if (counts.size() == 1) return text::parse_integer(counts[0]).has_value();
  if (text::parse_integer(counts[1]) != links) return false;
  std::unordered_set<std::string> names;
  for (const Row& row : std::span(table.rows).subspan(1)) {
    names.insert({row.fields[0], row.fields[row.fields.size() > 1 ? 1 : 0]});
  }
  return text::parse_integer(counts[0]) == std::ssize(names) &&
         !(names.contains(counts[0]) && names.contains(counts[1]));
}

/// A title or an unknown header shows by having only words, where the data ends in numbers.
bool is_heading(const Table& table, const Row& row) {
  constexpr std::size_t kRowsToCompare = 20;
  const auto below = std::span(table.rows).subspan(&row - table.rows.data() + 1);
  const auto sample = below.last(std::min(kRowsToCompare, (below.size() + 1) / 2));
  const std::size_t width = below.back().fields.size();
  bool differs = row.fields.size() == 1 && width > 1;
  for (std::size_t i = 0; i < std::min(row.fields.size(), width); ++i) {
    if (is_number(table, row.fields[i])) return false;
    differs = differs || std::ranges::all_of(sample, [&](const Row& other) {
                return i < other.fields.size() && is_number(table, other.fields[i]);
              });
  }
  const auto names_the_same_node = [&](const Row& other) {
    const auto ends = std::span(other.fields).first(std::min<std::size_t>(other.fields.size(), 2));
    return std::ranges::find_first_of(ends, row.fields) != ends.end();
  };
  return differs && std::ranges::none_of(below, names_the_same_node);
}

Columns find_columns(const Table& table) {
  const std::size_t top = std::min(table.rows.size(), kMostLinesAboveData);
  for (std::size_t index = 0; index < top; ++index) {
    if (const auto columns = columns_by_header(table, index)) return *columns;
  }
  Columns columns;
  columns.first_row = starts_with_counts(table) ? 1 : 0;
  while (columns.first_row + 1 < top && is_heading(table, table.rows[columns.first_row])) {
    ++columns.first_row;
  }
  const auto has_weight = [&](const Row& row) {
    return row.fields.size() > 2 && is_number(table, row.fields[2]);
  };
  if (std::ranges::any_of(std::span(table.rows).subspan(columns.first_row), has_weight)) {
    columns.weight = 2;
  }
  return columns;
}

/// Ids that are exactly 0 to N - 1, or 1 to N, are the nodes' places.
void order_by_id(Listing& listing) {
  std::vector<std::int64_t> ids;
  for (const std::string& name : listing.names) {
    const auto id = text::parse_integer(name);
    if (!id) return;
    ids.push_back(*id);
  }
  const auto [least, most] = std::ranges::minmax(ids);
  if (least < 0 || least > 1 || most - least + 1 != std::ssize(ids)) return;
  listing.names = numbered_names(static_cast<int>(ids.size()), static_cast<int>(least));
  for (Link& link : listing.links) {
    link.source = static_cast<int>(ids[link.source] - least);
    link.target = static_cast<int>(ids[link.target] - least);
  }
}

/// In a list that was typed, "Anna" and "anna" are more often a slip than two nodes.
void note_look_alikes(Listing& listing) {
  std::unordered_map<std::string, std::string> first_spelling;
  for (const std::string& name : listing.names) {
    const auto [entry, is_new] = first_spelling.emplace(text::lower_case(name), name);
    if (is_new) continue;
    listing.notes.push_back(fmt::format("took '{}' and '{}' to be two nodes", entry->second, name));
    return;
  }
}

/// NumPy writes node 3 as 3.000e+00, and pandas as 3.0.
std::string plain_name(const std::string& field) {
  const bool as_float = field.ends_with(".0") || field.find("e+") != std::string::npos;
  const auto id = as_float ? text::parse_integer(field) : std::nullopt;
  return id ? std::to_string(*id) : field;
}

}  // namespace

bool has_edge_list_header(const Table& table) {
  return find_columns(table).named;
}

Listing parse_edge_list(const Table& table) {
  const Columns columns = find_columns(table);
  const auto rows = std::span(table.rows).subspan(columns.first_row);
  if (rows.empty()) throw bad_input("{} has a header but lists no links", table.path);
  Listing listing;
  listing.has_weights = columns.weight.has_value();
  if (columns.first_row > 0 && !columns.named) {
    listing.notes.push_back(fmt::format("took the links to begin at line {}", rows.front().line));
  }
  std::unordered_map<std::string, int> node_of;
  const auto node_in = [&](const Row& row, std::size_t column) {
    if (column >= row.fields.size() || row.fields[column].empty()) {
      throw bad_input("{}, line {}: a link needs two nodes, but column {} is empty", table.path,
                      row.line, column + 1);
    }
    const auto [entry, is_new] =
        node_of.emplace(plain_name(row.fields[column]), static_cast<int>(node_of.size()));
    if (is_new) listing.names.push_back(entry->first);
    return entry->second;
  };
  std::vector<Link> undirected;
  for (const Row& row : rows) {
    const int source = node_in(row, columns.source);
    const int target = node_in(row, columns.target);
    if (!columns.named && row.fields.size() != rows.front().fields.size()) {
      throw bad_input(
          "{}, line {}: {} columns, where line {} has {}; put names that hold blanks in quotes, "
          "and a # before comments",
          table.path, row.line, row.fields.size(), rows.front().line, rows.front().fields.size());
    }
    const bool is_undirected = columns.type && *columns.type < row.fields.size() &&
                               text::lower_case(row.fields[*columns.type]) == "undirected";
    (is_undirected ? undirected : listing.links)
        .push_back({source, target, columns.weight ? number_in(table, row, *columns.weight) : 1});
  }
  add_undirected(listing, undirected);
  order_by_id(listing);
  note_look_alikes(listing);
  return listing;
}

}  // namespace noise2net::graph::formats
