#include "io/recordings/text/text_layout.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <set>

#include "noise2net/parallel/error.hpp"
#include "noise2net/text/fields.hpp"

namespace noise2net::io::recordings {
namespace {

using Cells = std::vector<std::string>;

bool is_number(const std::string& cell) {
  return std::isfinite(cell_value(cell).value_or(std::nan("")));
}

bool is_whole(const std::string& cell) {
  return !cell.empty() && cell.find_first_not_of("0123456789") == std::string::npos;
}

/// Without the empty cells at the end.
Cells cells_of(std::string_view line, char separator) {
  Cells cells = text::split_fields(line, separator);
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
  return cells;
}

/// The one under which the largest share of the text is numbers.
char best_separator(std::span<const std::string_view> lines) {
  char best = text::kWhitespace;
  double best_share = 0;
  // Where they do equally well, a comma is a separator only if nothing else is.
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
    // Blanks also split a date from its time, or a name from its number, which looks like a gain.
    const double share = in_numbers / std::max(in_all, 1.0);
    if (share > best_share * (separator == text::kWhitespace ? 1.5 : 1)) {
      best = separator;
      best_share = share;
    }
  }
  return best;
}

std::vector<bool> find_text_columns(std::span<const Cells> rows) {
  std::vector<int> words_over_numbers;
  for (const Cells& row : rows) {
    words_over_numbers.resize(std::max(words_over_numbers.size(), row.size()));
    for (std::size_t i = 0; i < row.size(); ++i) {
      words_over_numbers[i] += is_number(row[i]) ? -1 : cell_value(row[i]) ? 0 : 1;
    }
  }
  std::vector<bool> is_text;
  is_text.reserve(words_over_numbers.size());
  for (const int balance : words_over_numbers) is_text.push_back(balance > 0);
  return is_text;
}

/// A title, a header or a row of units, as opposed to a sample with a fault or a gap in it.
bool is_above_data(std::string_view line, const TextLayout& layout) {
  const Cells cells = text::split_fields(line, layout.separator);
  if (cells.size() + 1 < layout.is_text.size() || cells.size() == 1) return true;
  int words = 0;
  int numbers = 0;
  for (std::size_t i = 0; i < cells.size(); ++i) {
    if (i < layout.is_text.size() && layout.is_text[i]) continue;
    words += cell_value(cells[i]) ? 0 : 1;
    numbers += is_number(cells[i]) ? 1 : 0;
  }
  return numbers == 0 || words > numbers;
}

/// "0,1,2", ",0,1,2", "time,1,2", or distinct whole numbers above fractions.
bool is_numeric_header(const Cells& row, std::span<const Cells> below, const TextLayout& layout) {
  if (row.size() < 2) return false;
  if (!cell_value(row[0]) && !layout.is_text[0]) return true;
  const auto labels = std::span(row).subspan(is_number(row[0]) ? 0 : 1);
  if (!std::ranges::all_of(labels, is_whole)) return false;
  bool counts_up = labels[0] == "0" || labels[0] == "1";
  for (std::size_t i = 1; counts_up && i < labels.size(); ++i) {
    counts_up = labels[i] == std::to_string(i + (labels[0] == "1" ? 1 : 0));
  }
  const auto mostly_whole = [](const Cells& other) {
    return 2 * std::ranges::count_if(other, is_whole) > std::ssize(other);
  };
  return counts_up || (std::set(labels.begin(), labels.end()).size() == labels.size() &&
                       std::ranges::none_of(below, mostly_whole));
}

/// Of the lines above the data, the first that has a name for each column. NumPy writes it as the
/// last comment, and R leaves out the name of the index.
Cells find_header(std::span<const Line> above, const TextLayout& layout) {
  const std::size_t width = layout.is_text.size();
  for (const std::size_t unnamed : {0, 1}) {
    for (const Line& line : above) {
      Cells cells = cells_of(line.text, layout.separator);
      // Columns that are empty at first make a header look too wide.
      const bool fits = cells.size() + unnamed == width ||
                        (cells.size() > width && layout.separator != text::kWhitespace);
      if (is_comment(line.text) || !fits || cells.size() < 2 ||
          std::ranges::all_of(cells, is_number)) {
        continue;
      }
      if (unnamed == 1) cells.insert(cells.begin(), "");
      return cells;
    }
  }
  if (above.empty() || !is_comment(above.back().text)) return {};
  const Cells cells = cells_of(text::trimmed(above.back().text).substr(1), layout.separator);
  return cells.size() == width && !std::ranges::all_of(cells, is_number) ? cells : Cells{};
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

bool is_comment(std::string_view line) {
  line = text::trimmed(line);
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

TextLayout sniff_layout(const std::string& path, std::span<const Line> lines) {
  // Titles and headers come first, so the later half shows what the data looks like.
  std::vector<std::string_view> later;
  for (const Line& line : lines) {
    if (!is_comment(line.text)) later.emplace_back(line.text);
  }
  later.erase(later.begin(), later.begin() + std::ssize(later) / 2);
  TextLayout layout;
  layout.separator = best_separator(later);
  std::vector<Cells> rows;
  rows.reserve(later.size());
  for (const std::string_view line : later) rows.push_back(cells_of(line, layout.separator));
  // The usual width, so that one line that is too long is the one that gets the blame.
  if (layout.separator == text::kWhitespace && rows.size() > 2) {
    std::vector<Cells> by_width = rows;
    std::ranges::sort(by_width, {}, &Cells::size);
    std::erase_if(
        rows, [&](const Cells& row) { return row.size() != by_width[by_width.size() / 2].size(); });
  }
  layout.is_text = find_text_columns(rows);

  std::size_t& first = layout.first_data_line;
  while (first < lines.size() &&
         (is_comment(lines[first].text) || is_above_data(lines[first].text, layout))) {
    ++first;
  }
  if (first == lines.size() || layout.is_text.empty()) {
    throw bad_input("{} holds no table of numbers with a column for each node", path);
  }
  layout.header = find_header(lines.first(first), layout);
  const bool commented = first > 0 && is_comment(lines[first - 1].text);
  if (Cells top = cells_of(lines[first].text, layout.separator);
      (layout.header.empty() || commented) && is_numeric_header(top, rows, layout)) {
    if (top.size() + 1 == layout.is_text.size()) top.insert(top.begin(), "");
    layout.header = std::move(top);
    ++first;
  }
  layout.is_text.resize(std::max(layout.is_text.size(), layout.header.size()));
  if (!layout.header.empty()) layout.header.resize(layout.is_text.size());
  check_decimal_marks(path, rows, layout.separator);
  return layout;
}

}  // namespace noise2net::io::recordings
