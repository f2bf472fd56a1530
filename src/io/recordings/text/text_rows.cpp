#include "io/recordings/text/text_rows.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include "noise2net/parallel/error.hpp"
#include "noise2net/text/fields.hpp"
#include "text/numbers.hpp"
#include "text/records.hpp"

namespace noise2net::io::recordings {
namespace {

/// The fast path, for plain numbers and words, which may be in quotes.
/// On failure, it may leave part of the line in `rows`.
bool parse_plain(const TextLayout& layout, std::string_view line, Rows& rows) {
  const char separator = layout.separator;
  const std::string_view written = line;
  const bool may_have_points = layout.decimal_mark == ',' && line.find('.') != std::string::npos;
  std::string with_points;
  if (layout.decimal_mark == ',' && separator != ',' && line.find(',') != std::string_view::npos) {
    with_points = line;
    for (char& letter : with_points) letter = letter == ',' ? '.' : letter;
    line = with_points;
  }
  std::ptrdiff_t gaps = 0;
  const char* at = line.data();
  const char* const end = at + line.size();
  for (std::size_t column = 0; column < layout.is_text.size(); ++column) {
    if (column > 0 && (at == end || *at++ != separator)) return false;
    while (at != end && *at == ' ') ++at;
    double& value = rows.values.emplace_back();
    const bool is_quoted = at != end && *at == '"';
    at += is_quoted ? 1 : 0;
    if (layout.is_text[column] != 0) {
      const std::string_view cell(at, std::find(at, end, is_quoted ? '"' : separator));
      // A word in the first column may begin a comment or a total.
      const bool may_be_word = column > 0 && with_points.empty();
      if (cell.empty() || cell[0] == '\'' || cell[0] == '\t' ||
          (!may_be_word && (cell[0] < '0' || cell[0] > '9'))) {
        return false;
      }
      rows.texts.append(text::trimmed(cell)).push_back('\n');
      at += cell.size();
    } else if (const auto parsed = std::from_chars(at, end, value); parsed.ec == std::errc{}) {
      // Among decimal commas, a point may set off thousands.
      const std::string_view number(written.data() + (at - line.data()), parsed.ptr - at);
      if (may_have_points && number.find('.') != std::string_view::npos) return false;
      at = parsed.ptr;
    } else if (separator != text::kWhitespace && (at == end || *at == separator)) {
      value = std::nan("");
      ++gaps;
    } else {
      return false;
    }
    if (is_quoted && (at == end || *at++ != '"')) return false;
  }
  // A line with many empty cells may be an event.
  if (gaps > 0 && 2 * gaps > std::ranges::count(layout.is_text, 0)) return false;
  return at == end || (*at != '"' && text::is_blank({at, end}));
}

struct Reading {
  bool lacks_values = false;
  std::optional<std::size_t> unread;  ///< the first column that should be a number, and is none
  std::vector<int> late_words{};      ///< the columns that were blank at first, and have a word
};

/// Appends the cells in the table's columns to `rows`.
Reading read_cells(const RowParser& parser, std::int64_t number, const Cells& cells, Rows& rows) {
  const TextLayout& layout = parser.layout;
  Reading reading;
  const bool is_named = parser.has_row_names();
  if (is_named) rows.texts.append(cells[0]).push_back('\n');
  for (std::size_t column = is_named ? 1 : 0; column < layout.is_text.size(); ++column) {
    const std::string& cell = cells[column];
    if (layout.is_text[column] != 0 && !parser.transposed) {
      rows.texts.append(cell).push_back('\n');
      rows.values.push_back(0);
    } else if (const auto read = text::read_number(cell)) {
      if (read->is_unclear(layout.decimal_mark)) {
        throw bad_input(
            "{}, line {}: the mark in '{}' could be a decimal one or set off thousands; save the "
            "numbers with one kind of decimal mark and no grouping",
            parser.path, number, cell);
      }
      rows.values.push_back(read->value);
    } else if (const bool is_word = !layout.value_of(cell);
               !is_word || (layout.is_blank[column] != 0 && !parser.transposed)) {
      rows.values.push_back(std::nan(""));
      reading.lacks_values = true;
      if (is_word) reading.late_words.push_back(static_cast<int>(column));
    } else {
      return {true, column};
    }
  }
  return reading;
}

/// Says why the cells are no row of the table.
std::string fault_of(const TextLayout& layout, LineKind kind, const Cells& cells,
                     std::optional<std::size_t> unread) {
  if (kind == LineKind::kOtherHeader) {
    return fmt::format(
        "a table with other columns ({}) begins here; save each in a file of its own",
        text::first_few(cells));
  }
  if (unread) {
    const std::string& cell = cells[*unread];
    return worded(
        "column {}{} should be a number, but is {}; if that marks a missing value, name it with "
        "`missing`, which takes a list with commas",
        *unread + 1, layout.header.empty() ? "" : fmt::format(" ({:.40})", layout.header[*unread]),
        text::resembles_number(cell) ? text::why_unread(cell) : fmt::format("'{:.40}'", cell));
  }
  const auto touching = std::ranges::find_if(cells, text::runs_together);
  return fmt::format("{} where the table has {}; {}", text::counted(std::ssize(cells), "column"),
                     layout.is_text.size(),
                     touching != cells.end()
                         ? "it has " + text::why_unread(*touching)
                         : "is the file cut short, or is this a remark that needs a #?");
}

/// Returns the kind that a line has by its first words alone, or else `kRow`.
LineKind kind_by_words(const RowParser& parser, const Cells& cells) {
  if (cells == parser.layout.header) return LineKind::kHeader;
  if (std::ranges::binary_search(parser.layout.preamble, cells[0])) return LineKind::kTitle;
  constexpr auto kSummaries =
      std::to_array<std::string_view>({"total", "grand total", "sum", "summe", "mean", "average",
                                       "mittelwert", "stdev", "std dev"});
  const bool is_total = std::ranges::count(kSummaries, text::lower_case(cells[0])) > 0;
  return is_total && !parser.transposed ? LineKind::kTotal : LineKind::kRow;
}

/// Appends the line to `rows`, or else returns what it is, and may leave part of it in `rows`.
std::optional<OtherLine> parse_any(const RowParser& parser, std::int64_t number,
                                   std::string_view line, Rows& rows) {
  using enum LineKind;
  const TextLayout& layout = parser.layout;
  const std::size_t columns = layout.is_text.size();
  Cells cells = declared_fields(line);
  LineKind kind = cells == layout.header ? kHeader : kOtherHeader;
  const std::optional<Legend> legend = layout.declares_clock ? legend_in(line) : std::nullopt;
  if (legend && legend->column < columns && legend->name != layout.header[legend->column]) {
    cells = {legend->name};
  } else if (cells.empty() || declared_fields(layout.header_line.text).empty()) {
    if (text::is_blank(line) || is_comment(line)) return std::nullopt;
    cells = text::split_record(line, layout.separator);
    while (cells.size() > columns && cells.back().empty()) cells.pop_back();
    kind = kind_by_words(parser, cells);
  }
  Reading reading{true, {}};
  if (kind == kRow) {
    const bool has_extras = cells.size() > columns && !parser.transposed &&
                            (layout.has_extras || !layout.looks_shifted(cells));
    const bool fits = has_extras || cells.size() == columns;
    if (fits) reading = read_cells(parser, number, cells, rows);
    const bool lacks_date =
        layout.is_date[0] != 0 && cells[0].find_first_of("0123456789") == std::string::npos;
    if (reading.lacks_values || lacks_date) kind = kind_of_line(layout, cells);
    if (kind == kRow && (!fits || reading.unread)) kind = kDamaged;
    if (kind == kRow) {
      rows.extras.rows += has_extras ? 1 : 0;
      rows.extras.with_numbers += has_extras && is_number(cells[columns]) ? 1 : 0;
      for (const int column : reading.late_words) {
        if (rows.late_words.contains(column)) continue;
        const std::string fault = fault_of(layout, kind, cells, column);
        rows.late_words.emplace(
            column,
            LateWord{cells[column], fmt::format("{}, line {}: {}", parser.path, number, fault)});
      }
      return std::nullopt;
    }
    if (lacks_date && fits && !reading.unread) {
      return OtherLine{
          kind, 0, number, {}, fmt::format("column 1 should be a date, but is '{:.40}'", cells[0])};
    }
  }
  return OtherLine{kind, 0, number, {}, fault_of(layout, kind, cells, reading.unread)};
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
  const auto take_back = [&] {
    rows.values.resize(values);
    rows.texts.resize(texts);
  };
  const bool is_header = !line.empty() && line == layout.header_line.text;
  if (!is_header && !transposed && parse_plain(layout, line, rows)) return;
  take_back();
  std::optional<OtherLine> other = is_header ? OtherLine{LineKind::kHeader, 0, number, {}}
                                             : parse_any(*this, number, line, rows);
  if (!other) return;
  take_back();
  other->row = static_cast<std::int64_t>(values / width());
  other->text = fmt::format("{:.40}", text::trimmed(line));
  other->fault = fmt::format("{}, line {}: {}", path, number, other->fault);
  rows.others.push_back(std::move(*other));
}

bool RowParser::parse(text::LineReader& reader, std::size_t bytes, Rows& rows) const {
  rows.values.clear();
  rows.texts.clear();
  rows.others.clear();
  rows.extras = {};
  rows.late_words.clear();
  std::size_t done = 0;
  for (std::optional<std::string_view> line; done < bytes;) {
    const std::int64_t number = reader.line_number() + 1;
    if (!(line = reader.next_record())) break;
    parse_line(number, *line, rows);
    done += line->size() + 1;
  }
  return done > 0;
}

}  // namespace noise2net::io::recordings
