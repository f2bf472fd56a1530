#include <algorithm>
#include <cmath>

#include "graph/formats/formats.hpp"
#include "noise2net/parallel/error.hpp"
#include "noise2net/text/fields.hpp"
#include "noise2net/text/line_reader.hpp"

namespace noise2net::graph::formats {
namespace {

/// NetworkX ends each line with the link's attributes, as in "0 1 {'weight': 4}".
std::string with_plain_weight(std::string_view line) {
  constexpr std::string_view kKey = "'weight':";
  const std::size_t brace = line.ends_with("{}") ? line.size() - 2 : line.find("{'");
  if (!line.ends_with('}') || brace == std::string_view::npos) return std::string(line);
  const std::size_t key = line.find(kKey, brace);
  std::string_view weight = key == std::string_view::npos ? "1" : line.substr(key + kKey.size());
  weight = text::trimmed(weight.substr(0, weight.find_first_of(",}")));
  return std::string(line.substr(0, brace)).append(weight);
}

/// A comment runs from a # or % at the start, or from a # between blanks, to the end of the line.
std::string_view without_comment(std::string_view line) {
  const std::string_view start = text::trimmed(line);
  if (start.starts_with("\"#") && start.find('"', 1) == start.size() - 1) return {};
  if (start.starts_with('#') || start.starts_with('%') || start.starts_with("sep=")) return {};
  bool quoted = false;
  for (std::size_t at = 0; at + 2 < line.size(); ++at) {
    quoted ^= line[at] == '"';
    const std::string_view three = line.substr(at, 3);
    if (!quoted && (three == " # " || three == "\t# ")) return line.substr(0, at);
  }
  return line;
}

}  // namespace

Table read_table(const std::string& path) {
  constexpr std::size_t kLinesToSniff = 100;
  text::LineReader reader(path);
  std::vector<std::string> lines;
  std::vector<std::int64_t> numbers;
  while (const auto line = reader.next()) {
    const std::string_view content = without_comment(*line);
    if (text::is_blank(content)) continue;
    lines.push_back(with_plain_weight(content));
    numbers.push_back(reader.line_number());
  }
  const char separator =
      text::detect_separator(std::span(lines).first(std::min(lines.size(), kLinesToSniff)));
  Table table{path, {}, separator != ','};
  for (std::size_t i = 0; i < lines.size(); ++i) {
    std::vector<std::string> fields = text::split_fields(lines[i], separator);
    // Hand-made files mix tabs and spaces, or pad with several tabs.
    if (separator == '\t' && (fields.size() == 1 || lines[i].find("\t\t") != std::string::npos) &&
        lines[i].find_first_not_of("0123456789.eE+- \t") == std::string::npos) {
      fields = text::split_fields(lines[i], text::kWhitespace);
    }
    while (!fields.empty() && fields.back().empty()) fields.pop_back();
    if (!fields.empty()) table.rows.push_back({numbers[i], std::move(fields)});
  }
  if (table.rows.empty()) throw bad_input("{} is empty: it lists no links", path);
  return table;
}

bool is_number(const Table& table, const std::string& field) {
  return text::parse_number(field, table.decimal_comma).has_value();
}

double number_in(const Table& table, const Row& row, std::size_t column) {
  const std::string field = column < row.fields.size() ? row.fields[column] : "";
  const auto value = text::parse_number(field, table.decimal_comma);
  if (!value || !std::isfinite(*value)) {
    throw bad_input("{}, line {}: column {} should be a finite number, but is '{:.40}'", table.path,
                    row.line, column + 1, field);
  }
  return *value;
}

}  // namespace noise2net::graph::formats
