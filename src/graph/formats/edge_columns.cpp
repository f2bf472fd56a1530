// Finds the columns of an edge list that hold the source, the target and the weight.
#include <set>
#include <unordered_set>

#include "graph/formats/formats.hpp"
#include "noise2net/parallel/error.hpp"

namespace noise2net::graph::formats {
namespace {

constexpr std::size_t kMostLinesAboveData = 5;
using Rows = std::span<const Row>;
using Titles = std::initializer_list<std::string_view>;

/// Finds the column whose title is one of `titles` or `words`. Failing that, it takes one whose
/// title begins or ends with one of `words`, as "from_bus" does.
std::optional<std::size_t> column_called(const Row& row, Titles titles, Titles words = {}) {
  std::optional<std::size_t> by_word;
  for (std::size_t column = 0; column < row.fields.size(); ++column) {
    std::string title = text::lower_case(row.fields[column]);
    const std::string first = title.substr(0, title.find_first_of("_ .-"));
    const std::string last = title.substr(title.find_last_of("_ .-") + 1);
    std::erase_if(title, [](char letter) { return letter == '_' || letter == ' '; });
    if (std::ranges::count(titles, title) + std::ranges::count(words, title) > 0) return column;
    if (!by_word && std::ranges::count(words, first) + std::ranges::count(words, last) > 0) {
      by_word = column;
    }
  }
  return by_word;
}

std::unordered_set<std::string> names_in(Rows rows, std::initializer_list<std::size_t> columns) {
  std::unordered_set<std::string> names;
  for (const Row& row : rows) {
    for (const std::size_t column : columns) {
      if (column < row.fields.size()) names.insert(row.fields[column]);
    }
  }
  return names;
}

bool counts_rows(Rows rows) {
  return counts_up(rows, [](const Row& row) { return row.fields[0]; });
}

bool recurs_in(Rows rows, const std::string& name) {
  return std::ranges::any_of(
      rows, [&](const Row& row) { return std::ranges::count(row.fields, name) > 0; });
}

/// Finds two adjacent titles that differ only in their endings: "V1,V2", "geneA,geneB", or the
/// "0,1" of pandas. If the rows below have such names too, the row is a link and not a header.
std::optional<std::size_t> pair_of_titles(const Row& row, Rows below) {
  for (std::size_t i = 0; i + 1 < row.fields.size(); ++i) {
    const std::string first = text::lower_case(row.fields[i]);
    const std::string second = text::lower_case(row.fields[i + 1]);
    if (first.empty() || first.size() != second.size()) continue;
    const std::string stem = first.substr(0, first.size() - 1);
    const std::string ends{first.back(), second.back()};
    if (!second.starts_with(stem) ||
        !(ends == "01" || (!stem.empty() && (ends == "12" || ends == "ab")))) {
      continue;
    }
    const auto is_alike = [&](const Row& other) {
      const std::string name = text::lower_case(other.field(i));
      return name.starts_with(stem) && (stem.empty() ? text::parse_number(name).has_value()
                                                     : name.size() <= first.size() + 2);
    };
    const bool is_header =
        !below.empty() && (row.fields[0].empty() || (std::ranges::none_of(below, is_alike) &&
                                                     !recurs_in(below, row.fields[i]) &&
                                                     !recurs_in(below, row.fields[i + 1])));
    return is_header ? std::optional(i) : std::nullopt;
  }
  return std::nullopt;
}

std::optional<Columns> columns_in_row(const Table& table, std::size_t index) {
  Row row = table.rows[index];
  const Rows below = Rows(table.rows).subspan(index + 1);
  // R gives the rows' names no title.
  const auto is_wider = [&](const Row& other) {
    return other.fields.size() == row.fields.size() + 1;
  };
  const bool may_have_names = !below.empty() && std::ranges::all_of(below, is_wider) &&
                              names_in(below, {0}).size() == below.size();
  if (may_have_names && (table.first_is_quoted || counts_rows(below))) {
    row.fields.insert(row.fields.begin(), "");
  }
  auto source = column_called(
      row,
      {"node1", "nodea", "sourceid", "fromnode", "fromnodeid", "frombus", "fbus", "pre", "sender"},
      {"source", "from", "src", "origin"});
  auto target = column_called(
      row,
      {"node2", "nodeb", "targetid", "tonode", "tonodeid", "tobus", "tbus", "post", "receiver"},
      {"target", "to", "dst", "destination"});
  const bool titles_form_pair = !source || !target || source == target;
  if (titles_form_pair) {
    const auto is_title = [](const Row& above) { return above.fields.size() == 1; };
    source = std::ranges::all_of(Rows(table.rows).first(index), is_title)
                 ? pair_of_titles(row, below)
                 : std::nullopt;
    if (!source) return std::nullopt;
    target = *source + 1;
  }
  auto weight = column_called(row, {"weight", "weights", "value", "strength", "w", "count"});
  const std::vector<std::string>& last = table.rows.back().fields;
  const std::size_t next = std::max(*source, *target) + 1;
  if (!weight && last.size() == next + 1 && is_number(table, last[next])) weight = next;
  return Columns{index + 1,       *source, *target, weight, true, column_called(row, {"type"}),
                 titles_form_pair};
}

/// Tells whether the first row holds a count alone, or the right numbers of nodes and of links.
bool starts_with_counts(const Table& table) {
  const std::vector<std::string>& counts = table.rows.front().fields;
  const std::int64_t links = std::ssize(table.rows) - 1;
  if (links < 3 || counts.size() > 2) return false;
  if (counts.size() == 1) return text::parse_integer(counts[0]).has_value();
  if (text::parse_integer(counts[1]) != links) return false;
  const auto names = names_in(Rows(table.rows).subspan(1), {0, 1});
  return text::parse_integer(counts[0]) == std::ssize(names) &&
         !(names.contains(counts[0]) && names.contains(counts[1]));
}

/// Recognises a title or an unknown header: it has only words, where the last rows have numbers.
bool is_heading(const Table& table, const Row& row) {
  constexpr std::size_t kRowsToCompare = 20;
  const auto below = std::span(table.rows).subspan(&row - table.rows.data() + 1);
  const auto sample = below.last(std::min(kRowsToCompare, (below.size() + 1) / 2));
  const std::size_t width = below.back().fields.size();
  bool differs = row.fields.size() == 1 && width > 1;
  for (std::size_t i = 0; i < std::min(row.fields.size(), width); ++i) {
    if (is_number(table, row.fields[i])) return false;
    differs = differs || std::ranges::all_of(sample, [&](const Row& other) {
                return is_number(table, other.field(i));
              });
  }
  const auto names_the_same_node = [&](const Row& other) {
    const auto ends = std::span(other.fields).first(std::min<std::size_t>(other.fields.size(), 2));
    return std::ranges::find_first_of(ends, row.fields) != ends.end();
  };
  return differs && std::ranges::none_of(below, names_the_same_node);
}

bool has_id_title(const Row& row) {
  return row.fields[0].empty() ||
         (row.fields.size() > 2 &&
          column_called(row, {"#", "row", "edge", "link"}, {"id", "index", "no"}) == 0);
}

std::size_t first_row_of_links(const Table& table) {
  const std::size_t top = std::min(table.rows.size(), kMostLinesAboveData);
  std::size_t first = starts_with_counts(table) ? 1 : 0;
  while (first + 1 < top &&
         ((first == 0 && has_id_title(table.rows[0]) &&
           !recurs_in(Rows(table.rows).subspan(1), table.rows[0].fields.back())) ||
          is_heading(table, table.rows[first]))) {
    ++first;
  }
  return first;
}

/// Tells whether the first column identifies the links, so that the next two hold their nodes.
bool has_link_ids(const Table& table, std::size_t first_row) {
  constexpr std::size_t kFewestRowsToDecide = 4;
  const Rows rows = Rows(table.rows).subspan(first_row);
  const auto is_short = [](const Row& row) { return row.fields.size() < 3; };
  if (rows.empty() || std::ranges::any_of(rows, is_short)) return false;
  const auto ids = names_in(rows, {0});
  if (ids.size() < rows.size()) return false;
  if (first_row > 0 && has_id_title(table.rows[first_row - 1])) return true;
  const auto has_fraction = [&](const Row& row) {
    return is_number(table, row.fields[2]) && !text::parse_integer(row.fields[2]);
  };
  if (rows.size() < kFewestRowsToDecide || std::ranges::any_of(rows, has_fraction)) return false;
  const auto sources = names_in(rows, {1});
  const auto count_among = [&](std::size_t column, const auto& names) {
    return static_cast<std::size_t>(std::ranges::count_if(
        rows, [&](const Row& row) { return names.contains(row.fields[column]); }));
  };
  std::set<std::pair<std::string, std::string>> links;
  for (const Row& row : rows) {
    if (row.fields[1] != row.fields[2]) links.emplace(row.fields[1], row.fields[2]);
  }
  const bool could_be_links = 4 * count_among(2, sources) > rows.size() &&
                              (links.size() == rows.size() || !is_number(table, rows[0].fields[2]));
  if (!could_be_links) return false;
  if (count_among(1, ids) == 0 || table.first_is_quoted) return true;
  if (!counts_rows(rows) || sources.size() == rows.size()) return false;
  throw bad_input(
      "{}: the first column could number the links, or be their sources; pass `network-format "
      "numbered-edges` or `network-format edges`",
      table.path);
}

}  // namespace

std::optional<Columns> columns_by_header(const Table& table) {
  for (std::size_t index = 0; index < std::min(table.rows.size(), kMostLinesAboveData); ++index) {
    if (const auto columns = columns_in_row(table, index)) return columns;
  }
  return std::nullopt;
}

Columns find_columns(const Table& table, std::optional<bool> numbered) {
  if (const auto columns = columns_by_header(table)) return *columns;
  Columns columns{first_row_of_links(table)};
  if (numbered ? *numbered : has_link_ids(table, columns.first_row)) {
    columns = {columns.first_row, 1, 2};
  }
  const std::size_t next = columns.target + 1;
  const auto has_weight = [&](const Row& row) { return is_number(table, row.field(next)); };
  if (std::ranges::any_of(Rows(table.rows).subspan(columns.first_row), has_weight)) {
    columns.weight = next;
  }
  return columns;
}

}  // namespace noise2net::graph::formats
