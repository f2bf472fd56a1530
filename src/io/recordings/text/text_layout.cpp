#include "io/recordings/text/text_layout.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "io/recordings/rules/vocabulary.hpp"
#include "io/recordings/text/text_column.hpp"
#include "noise2net/parallel/error.hpp"
#include "noise2net/text/fields.hpp"
#include "text/numbers.hpp"
#include "text/records.hpp"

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

std::vector<std::size_t> widths_of(std::span<const std::string_view> lines, char separator) {
  std::vector<std::size_t> widths;
  widths.reserve(lines.size());
  for (const std::string_view line : lines) {
    widths.push_back(text::split_fields(line, separator).size());
  }
  return widths;
}

std::size_t lower_quartile(std::vector<std::size_t> widths) {
  std::ranges::sort(widths);
  return widths.empty() ? 0 : widths[std::min((widths.size() + 2) / 4, widths.size() - 1)];
}

/// Drops titles and footers: the lines with more letters than digits that differ from the other
/// lines in width.
void drop_prose(std::vector<std::string_view>& lines, char separator) {
  const auto is_prose = [](std::string_view line) {
    const auto count = [&](char first, char last) {
      return std::ranges::count_if(line, [=](char c) { return c >= first && c <= last; });
    };
    return count('a', 'z') + count('A', 'Z') > count('0', '9');
  };
  std::vector<std::string_view> others = lines;
  if (std::erase_if(others, is_prose) == 0 || 4 * others.size() < lines.size()) return;
  std::vector<std::size_t> widths = widths_of(others, separator);
  std::ranges::sort(widths);
  std::erase_if(lines, [&](std::string_view line) {
    return is_prose(line) &&
           text::split_fields(line, separator).size() != widths[widths.size() / 2];
  });
}

/// Names the cause, if rows of uneven `widths` show that the file is no plain table.
void refuse_ragged(const std::string& path, std::span<const Cells> rows,
                   std::span<const std::size_t> widths) {
  if (std::ranges::adjacent_find(widths, std::not_equal_to{}) == widths.end()) return;
  for (const Cells& row : rows) {
    const auto cell = std::ranges::find_if(row, text::runs_together);
    if (cell != row.end() && row.size() < std::ranges::max(widths)) {
      throw bad_input("{} has cells such as {}", path, text::why_unread(*cell));
    }
  }
  const auto each_grows = [](auto first, auto last) {
    return std::adjacent_find(first, last, [](auto a, auto b) { return b != a + 1; }) == last;
  };
  if (widths.size() > 2 &&
      (each_grows(widths.begin(), widths.end()) || each_grows(widths.rbegin(), widths.rend()))) {
    throw bad_input(
        "{} is one triangle of a matrix, with rows of different lengths; fill the other triangle "
        "with zeros or empty cells",
        path);
  }
}

Error no_table(const std::string& path, std::span<const std::string_view> lines) {
  const std::vector<std::string> copies(lines.begin(), lines.end());
  const Cells cells = lines.empty() ? Cells{} : cells_of(lines[0], text::detect_separator(copies));
  const bool has_cause =
      !cells.empty() && !is_number(cells.back()) && text::resembles_number(cells.back());
  return bad_input("{} holds no table of numbers with a column for each node{}", path,
                   has_cause ? "; it has cells such as " + text::why_unread(cells.back()) : "");
}

/// Sets the types of the columns, and returns those that hold numbers, without missing values.
std::vector<Cells> find_columns(std::span<const Cells> rows, std::size_t most, TextLayout& layout) {
  std::vector<Cells> columns;
  for (const Cells& row : rows) {
    columns.resize(std::max(columns.size(), std::min(row.size(), most)));
    for (std::size_t i = 0; i < std::min(row.size(), most); ++i) {
      if (is_number(row[i]) || !layout.value_of(row[i])) columns[i].push_back(row[i]);
    }
  }
  const auto has_point = [](const std::string& cell) {
    return cell.find('.') != std::string::npos;
  };
  for (Cells& cells : columns) {
    layout.is_rare.push_back(static_cast<char>(2 * cells.size() < rows.size()));
    // A word in the first column may label a row of maxima or the like, which is no sample.
    layout.is_blank.push_back(static_cast<char>(cells.empty() && !layout.is_blank.empty()));
    layout.is_text.push_back(
        static_cast<char>(2 * std::ranges::count_if(cells, is_number) < std::ssize(cells)));
    layout.is_date.push_back(static_cast<char>(layout.is_text.back() != 0 && are_dates(cells)));
    layout.has_fractions.push_back(
        static_cast<char>(10 * std::ranges::count_if(cells, has_point) > 9 * std::ssize(cells)));
    if (layout.is_text.back() != 0) cells.clear();
  }
  return columns;
}

void note_spelling(std::span<const Cells> columns, Notes& notes) {
  for (const Cells& cells : columns) {
    const auto number = cells.empty() ? std::nullopt : text::read_number(cells.back());
    if (!number || number->is_plain) continue;
    return notes.add(
        {NoteKind::kFileLayout, "read numbers such as '{}' as {}", cells.back(), number->value});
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
  for (auto* flags : {&layout.is_rare, &layout.is_blank}) flags->resize(width, 1);
  for (std::size_t i = filled; i < width; ++i) {
    layout.is_text[i] = static_cast<char>(meaning_of(header[i]) == Meaning::kRemark);
  }
}

/// Tells a title, a header or a row of units from a sample that has a typo or a gap.
bool is_above_data(std::string_view line, const TextLayout& layout) {
  const Cells cells = text::split_fields(line, layout.separator);
  if (cells.size() + 1 < layout.is_text.size() || cells.size() == 1) return true;
  const bool has_title =
      !layout.value_of(cells[0]) &&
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

/// Rows with another separator would pass for a preamble.
void refuse_rows_above(const std::string& path, std::span<const Line> lines,
                       const TextLayout& layout) {
  constexpr int kMoreThanSettings = 5;
  const auto is_row = [&](const Line& line) {
    return std::ranges::any_of(std::string_view(",;\t "), [&](char separator) {
      const Cells cells = cells_of(line.text, separator);
      return separator != layout.separator && cells.size() == layout.is_text.size() &&
             cells.size() > 1 && std::ranges::all_of(cells, is_number);
    });
  };
  if (std::ranges::count_if(lines.first(layout.first_data_line), is_row) < kMoreThanSettings) {
    return;
  }
  throw bad_input("{}, line {}: the rows above have another separator; use the same one throughout",
                  path, lines[layout.first_data_line].number);
}

/// A matrix may begin with the rows of nodes without data, which have a name and no numbers.
void take_in_empty_rows(std::span<const Line> lines, TextLayout& layout) {
  const auto is_value = [&](const std::string& cell) { return layout.value_of(cell).has_value(); };
  for (std::size_t& first = layout.first_data_line; first > 1; --first) {
    const Cells cells = text::split_record(lines[first - 1].text, layout.separator);
    if (lines[first - 1].number <= layout.header_line.number || cells.size() < 2 ||
        cells.size() != layout.header.size() ||
        std::count(layout.header.begin() + 1, layout.header.end(), cells[0]) == 0 ||
        !std::all_of(cells.begin() + 1, cells.end(), is_value)) {
      return;
    }
  }
}

}  // namespace

bool is_number(const std::string& cell) {
  return std::isfinite(cell_value(cell).value_or(std::nan("")));
}

Cells cells_of(std::string_view line, char separator) {
  Cells cells = text::split_record(line, separator);
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
  return cells;
}

std::optional<double> TextLayout::value_of(const std::string& cell) const {
  const std::optional<double> value = cell_value(cell);
  return !value && std::ranges::count(missing, cell) > 0 ? std::nan("") : value;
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
  if (line.starts_with('@')) return is_directive(line);
  if (line.starts_with('"')) {
    // A spreadsheet puts a comment in quotes if it holds a separator. A header has further cells.
    if (!text::is_one_cell(line)) return false;
    line.remove_prefix(1);
  }
  const bool missing_value =
      line.starts_with('#') && cell_value(line.substr(0, line.find_first_of(",;\t \"")));
  return (line.starts_with('#') && !missing_value) || line.starts_with('%') ||
         line.starts_with("//") || line.starts_with("sep=") || line.starts_with("```");
}

std::optional<double> cell_value(std::string_view cell) {
  if (const auto number = text::read_number(cell)) return number->value;
  constexpr auto kMissing =
      std::to_array<std::string_view>({"", "na", "n/a", "<na>", "nat", "null", "none", "-", "?",
                                       ".", "#n/a", "#div/0!", "#value!", "#num!"});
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
  drop_prose(later, layout.separator);
  std::vector<Cells> rows;
  rows.reserve(later.size());
  for (const std::string_view line : later) rows.push_back(cells_of(line, layout.separator));
  const std::vector<std::size_t> widths = widths_of(later, layout.separator);
  refuse_ragged(path, rows, widths);
  const std::size_t usual = lower_quartile(widths);
  const std::vector<Cells> numbers = find_columns(rows, usual, layout);

  std::size_t& first = layout.first_data_line;
  while (first < lines.size() && !layout.is_text.empty() &&
         (is_comment(lines[first].text) || is_above_data(lines[first].text, layout))) {
    ++first;
  }
  if (first == lines.size() || layout.is_text.empty()) throw no_table(path, later);
  refuse_rows_above(path, lines, layout);
  read_header(path, lines, rows, options.header, layout);
  fit_to_header(usual, layout);
  take_in_empty_rows(lines, layout);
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
  layout.decimal_mark = text::decimal_mark_in(path, numbers, layout.separator == ',');
  note_spelling(numbers, layout.notes);
  return layout;
}

}  // namespace noise2net::io::recordings
