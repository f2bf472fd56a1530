#include <cmath>
#include <map>
#include <unordered_set>
#include <utility>

#include "graph/formats/formats.hpp"
#include "noise2net/parallel/error.hpp"
#include "text/input_file.hpp"
#include "text/records.hpp"

namespace noise2net::graph::formats {
namespace {

/// Replaces NetworkX's attributes at the end of a line, as in "0 1 {'weight': 4}", by the weight.
std::string with_plain_weight(std::string_view line) {
  constexpr std::string_view kKey = "'weight':";
  const std::size_t brace = line.ends_with("{}") ? line.size() - 2 : line.find("{'");
  if (!line.ends_with('}') || brace == std::string_view::npos) return std::string(line);
  const std::size_t key = line.find(kKey, brace);
  std::string_view weight = key == std::string_view::npos ? "1" : line.substr(key + kKey.size());
  weight = text::trimmed(weight.substr(0, weight.find_first_of(",}")));
  if (weight.starts_with("np.") && weight.ends_with(')')) {  // np.float64(4.0)
    weight = weight.substr(0, weight.size() - 1).substr(weight.find('(') + 1);
  }
  return std::string(line.substr(0, brace)).append(weight);
}

/// Quotes the names that are tuples, as in "(0, 1) (1, 1)", so that they stay whole.
std::string with_quoted_tuples(const std::string& line) {
  // In a line that begins otherwise, a bracket is more often a remark within a name.
  if (!line.starts_with('(') || line.find('"') != std::string::npos) return line;
  std::string quoted;
  int depth = 0;
  for (std::size_t at = 0; at < line.size(); ++at) {
    const bool starts_field =
        at == 0 || std::string_view(" \t,;|").find(line[at - 1]) != std::string_view::npos;
    if (line[at] == '(' && (depth > 0 || starts_field) && depth++ == 0) quoted += '"';
    quoted += line[at];
    if (line[at] == ')' && depth > 0 && --depth == 0) quoted += '"';
  }
  return depth == 0 ? quoted : line;
}

/// A comment runs from a # or % at the start, or from a # between blanks, to the end of the line.
std::string_view without_comment(std::string_view line) {
  const std::string_view start = text::trimmed(line);
  if (start.starts_with("\"#") && text::is_one_cell(start)) return {};
  if (start.starts_with('#') || start.starts_with('%') || start.starts_with("sep=") ||
      start.starts_with("```")) {
    return {};
  }
  if (line.find('#') == std::string_view::npos) return line;
  bool quoted = false;
  for (std::size_t at = 0; at + 2 < line.size(); ++at) {
    quoted ^= line[at] == '"';
    const std::string_view three = line.substr(at, 3);
    if (!quoted && (three == " # " || three == "\t# ")) return line.substr(0, at);
  }
  return line;
}

/// A comment usually has a blank after its #, whereas a node's name such as #physics has none.
bool may_begin_with_hashtag(std::string_view line) {
  line = text::trimmed(line);
  return line.size() > 1 && line[0] == '#' && line.find_first_of(" \t#!,;-=*", 1) != 1;
}

/// Drops the rows that start with a hashtag, unless nodes have such names. They do if a hashtag
/// also stands in another column, or starts several rows and is not a commented-out node.
void drop_comments(Table& table) {
  std::vector<Row>& rows = table.rows;
  std::unordered_set<std::string> names;
  std::map<std::string, int> tags;
  std::map<std::size_t, int> widths;
  if (std::ranges::none_of(rows, &Row::may_be_comment)) return;
  for (const auto& [line, fields, may_be_comment] : rows) {
    names.insert(fields.begin() + (may_be_comment ? 1 : 0), fields.end());
    if (may_be_comment) ++tags[fields[0]];
    ++widths[fields.size()];
  }
  const std::size_t usual =
      std::ranges::max_element(widths, {}, [](const auto& entry) { return entry.second; })->first;
  const bool has_tags = std::ranges::any_of(tags, [&](const auto& tag) {
    const std::string stem = tag.first.substr(1);
    return names.contains(tag.first) ||
           (tag.second > 1 && !names.contains(stem) && !text::parse_number(stem));
  });
  const auto is_link = [&](const std::vector<std::string>& fields) {
    const std::string title = text::lower_case(fields[0]);
    const bool is_header = title == "#source" || title == "#from" || title == "#node1";
    return has_tags && !is_header && (fields.size() == usual || names.contains(fields[0]));
  };
  std::vector<Row> kept;
  for (Row& row : rows) {
    if (!row.may_be_comment || is_link(row.fields)) {
      kept.push_back(std::move(row));
    } else if (table.notes.empty() && row.fields.size() == usual && usual > 1 &&
               names.contains(row.fields[1]) && !kept.empty()) {
      table.notes.add({NoteKind::kFileLayout,
                       "took line {} as a comment; if it is a link, put its first name in quotes",
                       row.line});
    }
  }
  rows = std::move(kept);
}

/// Masks the text within quotes, so that separators there do not count.
std::string without_quoted(std::string line) {
  if (std::ranges::count(line, '"') % 2 != 0) return line;
  bool quoted = false;
  for (char& letter : line) {
    quoted ^= letter == '"';
    if (quoted && letter != '"') letter = '_';
  }
  return line;
}

std::vector<std::string> fields_of(const std::string& line, char separator) {
  std::vector<std::string> fields = text::split_record(line, separator);
  // Hand-made files mix tabs and spaces, or pad with several tabs.
  if (separator == '\t' && (fields.size() == 1 || line.find("\t\t") != std::string::npos) &&
      line.find_first_not_of("0123456789.eE+- \t") == std::string::npos) {
    fields = text::split_fields(line, text::kWhitespace);
  }
  while (!fields.empty() && fields.back().empty()) fields.pop_back();
  return fields;
}

/// In an adjacency list such as "a: b, c", puts a comma after each colon too, and returns true.
bool separate_heads(std::span<Row> rows) {
  const auto has_head = [](const Row& row) {
    const std::size_t end = row.fields[0].find_first_of(":,\"");
    return end != std::string::npos && text::trimmed(row.fields[0].substr(end, 2)) == ":";
  };
  const auto has_comma = [](const Row& row) {
    return row.fields[0].find(',') != std::string::npos;
  };
  if (!std::ranges::all_of(rows, has_head) || std::ranges::none_of(rows, has_comma)) return false;
  for (Row& row : rows) row.fields[0].insert(row.fields[0].find(':') + 1, ",");
  return true;
}

void refuse_unknown_separator(const Table& table) {
  const auto is_whole = [](const Row& row) { return row.fields.size() == 1; };
  const std::string& line = table.rows.front().fields.front();
  if (!std::ranges::all_of(table.rows, is_whole) || text::parse_number(line)) return;
  throw bad_input(
      "{} lists no links, since each line is one name, such as '{:.40}'; separate the names by "
      "blanks, tabs, commas or semicolons, and not by colons, dashes or the like",
      table.path, line);
}

}  // namespace

Table read_table(const Document& file) {
  constexpr std::size_t kLinesToSniff = 100;
  std::vector<Row> rows;  // each has its whole line as one field, until the separator is known
  std::vector<std::string> sure_lines;
  std::vector<std::string> hashtag_lines;
  std::string_view rest = file.text;
  const bool is_own = rest.starts_with("source,target,weight,probability");
  for (std::int64_t next = 1; !rest.empty();) {
    std::string line(rest.substr(0, text::length_of_record(rest)));
    rest.remove_prefix(line.size() + 1);
    const std::int64_t number = next;
    next += 1 + text::join_lines(line);
    if (is_own && !line.starts_with('#') && !text::is_blank(line)) {
      rows.push_back({number, {line}});
      continue;
    }
    const bool has_hashtag = may_begin_with_hashtag(line);
    const std::string_view content = has_hashtag ? line : without_comment(line);
    if (text::is_blank(content)) continue;
    rows.push_back({number, {with_quoted_tuples(with_plain_weight(content))}, has_hashtag});
    std::vector<std::string>& sample = has_hashtag ? hashtag_lines : sure_lines;
    if (sample.size() < kLinesToSniff) sample.push_back(without_quoted(rows.back().fields[0]));
  }
  const char separator =
      is_own || separate_heads(rows)
          ? ','
          : text::detect_separator(sure_lines.empty() ? hashtag_lines : sure_lines);
  Table table{.path = file.path,
              .rows = std::move(rows),
              .decimal_comma = separator != ',',
              .is_own = is_own};
  for (Row& row : table.rows) {
    const std::string line = std::move(row.fields[0]);
    const std::vector<std::string>& fields = row.fields = fields_of(line, separator);
    if (fields.empty()) continue;
    table.first_is_quoted =
        line.starts_with('"') && text::parse_integer(fields[0]) &&
        (fields.size() < 2 || !text::parse_number(fields[1]) || std::ranges::count(line, '"') == 2);
  }
  std::erase_if(table.rows, [](const Row& row) { return row.fields.empty(); });
  drop_comments(table);
  if (table.rows.empty()) throw bad_input("{} is empty: it lists no links", file.path);
  refuse_unknown_separator(table);
  fill_empty_cells(table);
  return table;
}

bool is_number(const Table& table, std::string_view field) {
  return text::parse_number(field, table.decimal_comma).has_value();
}

double number_in(const Table& table, const Row& row, std::size_t column) {
  const auto value = text::parse_number(row.field(column), table.decimal_comma);
  if (!value || !std::isfinite(*value)) {
    throw bad_input("{}, line {}: column {} should be a finite number, but is '{:.40}'", table.path,
                    row.line, column + 1, row.field(column));
  }
  return *value;
}

}  // namespace noise2net::graph::formats
