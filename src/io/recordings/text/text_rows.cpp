#include "io/recordings/text/text_rows.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>

#include "noise2net/parallel/error.hpp"
#include "noise2net/text/fields.hpp"

namespace noise2net::io::recordings {
namespace {

/// The fast path, for unquoted cells. On failure, it may leave part of the line in `rows`.
bool parse_plain(const TextLayout& layout, std::string_view line, Rows& rows) {
  const char separator = layout.separator;
  std::string with_points;
  if (separator != ',' && line.find(',') != std::string_view::npos) {
    with_points = line;
    std::ranges::replace(with_points, ',', '.');
    line = with_points;
  }
  const char* at = line.data();
  const char* const end = at + line.size();
  for (std::size_t column = 0; column < layout.is_text.size(); ++column) {
    if (column > 0 && (at == end || *at++ != separator)) return false;
    while (at != end && *at == ' ') ++at;
    double& value = rows.values.emplace_back();
    if (layout.is_text[column] != 0) {
      const std::string_view cell(at, std::find(at, end, separator));
      // A word in the first column may begin a comment or a total.
      const bool may_be_word = column > 0 && with_points.empty();
      if (cell.empty() || cell[0] == '"' || (!may_be_word && (cell[0] < '0' || cell[0] > '9'))) {
        return false;
      }
      rows.texts.append(text::trimmed(cell)).push_back('\n');
      at += cell.size();
    } else if (const auto parsed = std::from_chars(at, end, value); parsed.ec == std::errc{}) {
      at = parsed.ptr;
    } else {
      return false;
    }
  }
  return text::is_blank({at, end});
}

void parse_any(const RowParser& parser, std::int64_t number, std::string_view line, Rows& rows) {
  const TextLayout& layout = parser.layout;
  const std::size_t columns = layout.is_text.size();
  if (text::is_blank(line) || is_comment(line)) return;
  std::vector<std::string> cells = text::split_fields(line, layout.separator);
  while (cells.size() > columns && cells.back().empty()) cells.pop_back();
  if (cells == layout.header) return rows.restarts.push_back(rows.values.size() / parser.width());
  if (std::ranges::binary_search(layout.preamble, cells[0])) return;
  const std::string label = text::lower_case(cells[0]);
  if (!parser.transposed &&
      (label == "total" || label == "sum" || label == "mean" || label == "average")) {
    return rows.notes.add({NoteKind::kFileLayout, "left out the {} in line {}", label, number});
  }
  if (cells.size() > columns && !parser.transposed &&
      (layout.has_extras || !layout.looks_shifted(cells))) {
    cells.resize(columns);
    ++rows.with_extras;
  }
  if (cells.size() != columns) {
    throw bad_input(
        "{}, line {}: {} where the table has {}; is the file cut short, or is this a remark "
        "that needs a #?",
        parser.path, number, text::counted(std::ssize(cells), "column"), columns);
  }
  const bool is_named = parser.has_row_names();
  if (is_named) rows.texts.append(cells[0]).push_back('\n');
  for (std::size_t column = is_named ? 1 : 0; column < columns; ++column) {
    if (layout.is_text[column] != 0 && !parser.transposed) {
      rows.texts.append(cells[column]).push_back('\n');
      rows.values.push_back(0);
    } else if (const auto value = cell_value(cells[column])) {
      rows.values.push_back(*value);
    } else if (std::ranges::count(layout.missing, cells[column]) > 0) {
      rows.values.push_back(std::nan(""));
    } else {
      throw bad_input(
          "{}, line {}: column {} should be a number, but is '{:.40}'; if that marks a missing "
          "value, name it with `missing`",
          parser.path, number, column + 1, cells[column]);
    }
  }
}

}  // namespace

bool RowParser::has_row_names() const {
  if (!transposed) return false;
  const std::vector<std::string>& header = layout.header;
  if (layout.is_text[0] != 0 || header.empty()) return layout.is_text[0] != 0;
  // Above a column of row names, the header's cell is empty, or differs in type from the others.
  return header[0].empty() ||
         cell_value(header[0]).has_value() != cell_value(header.back()).has_value();
}

void RowParser::parse_line(std::int64_t number, std::string_view line, Rows& rows) const {
  const std::size_t values = rows.values.size();
  const std::size_t texts = rows.texts.size();
  const bool repeats_header = !line.empty() && line == layout.header_line.text;
  if (repeats_header) return rows.restarts.push_back(values / width());
  if (!transposed && parse_plain(layout, line, rows)) return;
  rows.values.resize(values);
  rows.texts.resize(texts);
  parse_any(*this, number, line, rows);
}

bool RowParser::parse(text::LineReader& reader, std::size_t bytes, Rows& rows) const {
  rows.values.clear();
  rows.texts.clear();
  rows.notes = Notes();
  rows.restarts.clear();
  rows.with_extras = 0;
  std::size_t done = 0;
  for (std::optional<std::string_view> line; done < bytes && (line = reader.next());) {
    parse_line(reader.line_number(), *line, rows);
    done += line->size() + 1;
  }
  return done > 0;
}

}  // namespace noise2net::io::recordings
