#include "io/recordings/text/text_layout.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "io/recordings/rules/vocabulary.hpp"
#include "io/recordings/text/text_column.hpp"
#include "noise2net/parallel/error.hpp"
#include "noise2net/text/fields.hpp"

namespace noise2net::io::recordings {
namespace {

/// Returns the separator that turns the largest share of the text into numbers.
char best_separator(std::span<const std::string_view> lines) {
  char best = text::kWhitespace;
  double best_share = 0;
  // The earlier separator wins a tie. The comma comes last, since it may be a decimal mark.
  for (const char separator : {'\t', ';', '|', text::kWhitespace, ','}) {
    double in_numbers = 0;
    double in_all = 0;
    for (const std::string_view line : lines) {
      const Cells cells = cells_of(line, separator);
      for (const std::string& cell : cells) {
        in_all += static_cast<double>(cell.size());
        if (cells.size() > 1 && is_number(cell)) in_numbers += static_cast<double>(cell.size());
      }
    }
    // Blanks must win clearly, since they also split numbers off dates and names.
    const double share = in_numbers / std::max(in_all, 1.0);
    if (share > best_share * (separator == text::kWhitespace ? 1.5 : 1)) {
      best = separator;
      best_share = share;
    }
  }
  return best;
}

/// Returns the lower quartile of the number of cells in a line, empty cells included.
std::size_t usual_width(std::span<const std::string_view> lines, char separator) {
  std::vector<std::size_t> widths;
  widths.reserve(lines.size());
  for (const std::string_view line : lines) {
    widths.push_back(text::split_fields(line, separator).size());
  }
  std::ranges::sort(widths);
  return widths.empty() ? 0 : widths[std::min((widths.size() + 2) / 4, widths.size() - 1)];
}

void find_columns(std::span<const Cells> rows, std::size_t most, TextLayout& layout) {
  std::vector<Cells> columns;
  for (const Cells& row : rows) {
    columns.resize(std::max(columns.size(), std::min(row.size(), most)));
    for (std::size_t i = 0; i < std::min(row.size(), most); ++i) {
      const bool is_missing =
          !is_number(row[i]) &&
          (cell_value(row[i]) || std::ranges::count(layout.missing, row[i]) > 0);
      if (!is_missing) columns[i].push_back(row[i]);
    }
  }
  const auto has_point = [](const std::string& cell) {
    return cell.find('.') != std::string::npos;
  };
  for (const Cells& cells : columns) {
    layout.is_text.push_back(
        static_cast<char>(2 * std::ranges::count_if(cells, is_number) < std::ssize(cells)));
    layout.is_date.push_back(static_cast<char>(layout.is_text.back() != 0 && are_dates(cells)));
    layout.has_fractions.push_back(
        static_cast<char>(10 * std::ranges::count_if(cells, has_point) > 9 * std::ssize(cells)));
  }
}

/// Gives the header and the table the same width. A wider header adds columns that are empty so
/// far, but only if the rows have separators for them.
void fit_to_header(std::size_t usual, TextLayout& layout) {
  Cells& header = layout.header;
  const std::size_t filled = layout.is_text.size();
  const std::size_t width = header.size() <= usual ? std::max(filled, header.size()) : filled;
  if (!header.empty()) header.resize(width);
  for (auto* flags : {&layout.is_text, &layout.is_date, &layout.has_fractions}) {
    flags->resize(width);
  }
  for (std::size_t i = filled; i < width; ++i) {
    layout.is_text[i] = static_cast<char>(meaning_of(header[i]) == Meaning::kRemark);
  }
}

/// Tells a title, a header or a row of units from a sample that has a typo or a gap.
bool is_above_data(std::string_view line, const TextLayout& layout) {
  const Cells cells = text::split_fields(line, layout.separator);
  if (cells.size() + 1 < layout.is_text.size() || cells.size() == 1) return true;
  const bool has_title =
      !cell_value(cells[0]) && std::ranges::count(layout.missing, cells[0]) == 0 &&
      (layout.is_text[0] == 0 || (layout.is_date[0] != 0 && !text::parse_date(cells[0])));
  const bool is_typo = cells[0].find('.') != std::string::npos &&
                       cells[0].find_last_of("0123456789") + 1 == cells[0].size();
  if (has_title && !is_typo) return true;
  int words = 0;
  int numbers = 0;
  for (std::size_t i = 0; i < std::min(cells.size(), layout.is_text.size()); ++i) {
    if (layout.is_text[i] != 0) continue;
    words += cell_value(cells[i]) ? 0 : 1;
    numbers += is_number(cells[i]) ? 1 : 0;
  }
  if (words == 0 && layout.is_date[0] != 0 && !cell_value(cells[0])) return false;
  return numbers == 0 || words > numbers;
}

/// A comma in a number is a decimal mark, unless the file suggests that it groups digits.
void check_decimal_marks(const std::string& path, std::span<const Cells> rows, char separator) {
  const std::string* with_comma = nullptr;
  bool with_point = false;
  bool could_group = true;
  for (const Cells& row : rows) {
    for (const std::string& cell : row) {
      if (!is_number(cell)) continue;
      with_point = with_point || cell.find('.') != std::string::npos;
      const std::size_t comma = cell.find(',');
      if (comma == std::string::npos) continue;
      with_comma = &cell;
      could_group = could_group && comma + 4 == cell.size() && !cell.starts_with("0,") &&
                    !cell.starts_with("-0,");
    }
  }
  if (with_comma != nullptr && (with_point || (could_group && separator == ','))) {
    throw bad_input(
        "{}: the comma in '{}' could be a decimal mark or group the digits; save the file with "
        "one kind of decimal mark and no grouping",
        path, *with_comma);
  }
}

}  // namespace

bool is_number(const std::string& cell) {
  return std::isfinite(cell_value(cell).value_or(std::nan("")));
}

Cells cells_of(std::string_view line, char separator) {
  Cells cells = text::split_fields(line, separator);
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
  return cells;
}

bool TextLayout::looks_shifted(const Cells& row) const {
  const bool splits_numbers = separator == ',' || separator == text::kWhitespace;
  for (std::size_t i = 0; i < is_text.size(); ++i) {
    const bool is_bare = row[i].find_first_not_of("-0123456789") == std::string::npos;
    const bool goes_on = row[i + 1].find_first_of("0123456789") == 0;
    if (row[i].empty() || (splits_numbers && has_fractions[i] != 0 && is_bare && goes_on)) {
      return true;
    }
  }
  return false;
}

bool is_comment(std::string_view line) {
  line = text::trimmed(line);
  if (line.starts_with('@')) {  // ARFF's declarations
    const std::string word = text::lower_case(line.substr(0, line.find_first_of(" \t")));
    return word == "@relation" || word == "@attribute" || word == "@data";
  }
  if (line.starts_with('"')) line.remove_prefix(1);
  const bool missing_value =
      line.starts_with('#') && cell_value(line.substr(0, line.find_first_of(",;\t \"")));
  return (line.starts_with('#') && !missing_value) || line.starts_with('%') ||
         line.starts_with("//") || line.starts_with("sep=") || line.starts_with("```");
}

std::optional<double> cell_value(std::string_view cell) {
  if (const auto value = text::parse_number(cell, /*decimal_comma=*/true)) return value;
  constexpr std::array<std::string_view, 13> kMissing{"",        "na",      "n/a",  "<na>", "null",
                                                      "none",    "-",       "?",    ".",    "#n/a",
                                                      "#div/0!", "#value!", "#num!"};
  if (std::ranges::count(kMissing, text::lower_case(cell)) > 0) return std::nan("");
  return std::nullopt;
}

TextLayout sniff_layout(const std::string& path, std::span<const Line> lines,
                        const RecordingOptions& options) {
  constexpr std::ptrdiff_t kEnoughRows = 200;
  // Titles and headers come first, so the later half shows what the data looks like.
  std::vector<std::string_view> later;
  for (const Line& line : lines) {
    if (!is_comment(line.text)) later.emplace_back(line.text);
  }
  later.erase(later.begin(), later.end() - std::min((std::ssize(later) + 1) / 2, kEnoughRows));
  TextLayout layout;
  layout.missing = text::split_fields(options.missing, ',');
  layout.separator = best_separator(later);
  std::vector<Cells> rows;
  rows.reserve(later.size());
  for (const std::string_view line : later) rows.push_back(cells_of(line, layout.separator));
  const std::size_t usual = usual_width(later, layout.separator);
  find_columns(rows, usual, layout);

  std::size_t& first = layout.first_data_line;
  while (first < lines.size() && !layout.is_text.empty() &&
         (is_comment(lines[first].text) || is_above_data(lines[first].text, layout))) {
    ++first;
  }
  if (first == lines.size() || layout.is_text.empty()) {
    throw bad_input("{} holds no table of numbers with a column for each node", path);
  }
  read_header(path, lines, rows, options.header, layout);
  fit_to_header(usual, layout);
  for (const Line& line : lines.first(first)) {
    const Cells cells = cells_of(line.text, layout.separator);
    if (line.number != layout.header_line.number && !cells.empty() && !cell_value(cells[0]) &&
        !is_comment(line.text)) {
      layout.preamble.push_back(cells[0]);
      if (!layout.header.empty() && line.number > layout.header_line.number &&
          is_number(cells.back()) && cells.size() == layout.is_text.size()) {
        layout.notes.add({NoteKind::kFileLayout, "left out line {}, which begins with '{:.40}'",
                          line.number, cells[0]});
      }
    }
  }
  std::ranges::sort(layout.preamble);
  int votes_for_extras = 0;
  for (const Cells& row : rows) {
    if (row.size() > layout.is_text.size()) votes_for_extras += layout.looks_shifted(row) ? -1 : 1;
  }
  layout.has_extras = votes_for_extras > 1;
  check_decimal_marks(path, rows, layout.separator);
  return layout;
}

}  // namespace noise2net::io::recordings
