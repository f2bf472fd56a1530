// Finds the columns' names and the sampling interval in the lines above the data of a text file.
#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "io/recordings/rules/vocabulary.hpp"
#include "io/recordings/text/text_layout.hpp"
#include "noise2net/parallel/error.hpp"
#include "noise2net/text/fields.hpp"

namespace noise2net::io::recordings {
namespace {

bool is_whole(const std::string& cell) {
  return !cell.empty() && cell.find_first_not_of("0123456789") == std::string::npos;
}

bool counts_up(std::span<const std::string> cells) {
  const std::int64_t first = text::parse_integer(cells[0]).value_or(0) % 1'000'000'000;
  for (std::int64_t i = 0; i < std::ssize(cells); ++i) {
    if (text::parse_integer(cells[i]) != first + i) return false;
  }
  return true;
}

/// Tells whether most cells of `row` differ from `next` by far more than the steps in `others`.
bool stands_apart(const Cells& row, const Cells& next, std::span<const Cells> others) {
  constexpr double kFar = 8;
  const auto step = [](const Cells& a, const Cells& b, std::size_t i) {
    if (i >= std::min(a.size(), b.size()) || !is_number(a[i]) || !is_number(b[i])) return 0.0;
    return std::abs(cell_value(a[i]).value_or(0) - cell_value(b[i]).value_or(0));
  };
  std::size_t far = 0;
  for (std::size_t i = 0; i < row.size(); ++i) {
    double sum = 1;
    for (std::size_t t = 1; t < others.size(); ++t) sum += step(others[t], others[t - 1], i);
    far += step(row, next, i) > kFar * sum / static_cast<double>(others.size()) ? 1 : 0;
  }
  return 2 * far > row.size();
}

/// Recognises a header such as "0,1,2", ",0,1,2", "5,6,7,8", or distinct integers above fractions.
bool is_numeric_header(const std::string& path, std::span<const Line> lines,
                       std::span<const Cells> below, char separator) {
  constexpr std::size_t kTooLongForChance = 6;
  const Cells row = cells_of(lines[0].text, separator);
  if (row.size() < 2 || lines.size() < 2) return false;
  const auto corner = std::ranges::find_if_not(row, &std::string::empty) - row.begin();
  const auto labels =
      std::span(row).subspan(is_number(row[0]) ? 0 : std::max<std::ptrdiff_t>(corner, 1));
  if (!std::ranges::all_of(labels, is_whole)) return false;
  if (counts_up(labels) && (labels.size() > 3 || labels[0] == "0" || labels[0] == "1")) return true;
  if (std::set(labels.begin(), labels.end()).size() < labels.size()) return false;
  const auto mostly_whole = [](const Cells& other) {
    const auto is_integer = [](const std::string& cell) {
      return is_whole(cell.substr(cell.starts_with('-') ? 1 : 0));
    };
    return 2 * std::ranges::count_if(other, is_integer) > std::ssize(other);
  };
  if (std::ranges::none_of(below, mostly_whole)) return true;
  const auto rises = [](std::span<const std::string> cells) {
    return cells.size() >= kTooLongForChance && std::ranges::is_sorted(cells, {}, cell_value);
  };
  const Cells next = cells_of(lines[1].text, separator);
  if (below.size() > 10 && ((rises(labels) && !rises(next)) || stands_apart(row, next, below))) {
    throw bad_input(
        "{}, line {}: these whole numbers could be the channels' names or the first sample; pass "
        "`header {}` or `header none`",
        path, lines[0].number, lines[0].number);
  }
  return false;
}

/// Returns the cells above the columns of numbers, except the first, which often titles the row.
Cells above_numbers(const Cells& row, const TextLayout& layout) {
  Cells cells;
  for (std::size_t i = 1; i < layout.is_text.size(); ++i) {
    if (layout.is_text[i] != 0 || i >= row.size()) continue;
    if (text::lower_case(row[i]) != "x_value") cells.push_back(row[i]);  // LabVIEW repeats it
  }
  return cells;
}

double share_of_distinct(const Cells& row, const TextLayout& layout) {
  const Cells cells = above_numbers(row, layout);
  std::set<std::string> distinct(cells.begin(), cells.end());
  distinct.erase("");
  return cells.empty() ? 1
                       : static_cast<double>(distinct.size()) / static_cast<double>(cells.size());
}

bool is_mostly_words(const Cells& row, const TextLayout& layout) {
  const Cells cells = above_numbers(row, layout);
  const auto is_value = [](const std::string& cell) {
    return cell.find_first_not_of("0123456789+-.,:/eE ") == std::string::npos;
  };
  return 2 * std::ranges::count_if(cells, is_value) <= std::ssize(cells);
}

/// Joins header rows, such as "left" above "x". An empty cell continues a merged cell to its left.
Cells joined_levels(std::span<const Line* const> lines, const TextLayout& layout) {
  Cells names(layout.is_text.size());
  for (const Line* line : lines) {
    Cells level = cells_of(line->text, layout.separator);
    level.resize(names.size());
    const Cells cells = above_numbers(level, layout);
    if (std::set(cells.begin(), cells.end()).size() < 2) continue;
    for (std::size_t i = 0; i < names.size(); ++i) {
      if (level[i].empty() && i > 0) level[i] = level[i - 1];
      if (!level[i].empty()) names[i] += (names[i].empty() ? "" : " ") + level[i];
    }
  }
  return names;
}

std::string_view without_comment_mark(std::string_view line) {
  line = text::trimmed(line);
  return line.substr(!is_comment(line) ? 0 : line.starts_with("//") ? 2 : 1);
}

/// Chooses, among the lines with a cell for each column, the one that best tells the channels
/// apart. R omits the index's name, and NumPy writes the header as the last comment.
void choose_header(std::span<const Line> above, TextLayout& layout) {
  const std::size_t width = layout.is_text.size();
  std::vector<const Line*> full;
  std::tuple<bool, double, bool, bool> best{};
  for (const Line& line : above) {
    Cells cells = cells_of(line.text, layout.separator);
    if (is_comment(line.text) || cells.size() < 2 || std::ranges::all_of(cells, is_number)) {
      continue;
    }
    if (text::split_fields(line.text, layout.separator).size() >= width) full.push_back(&line);
    const bool fits =
        cells.size() == width || (cells.size() > width && layout.separator != text::kWhitespace);
    if (cells.size() + 1 == width) cells.insert(cells.begin(), "");
    const double distinct = share_of_distinct(cells, layout);
    const bool has_words = is_mostly_words(cells, layout);
    if ((!fits && cells.size() != width) || (distinct < 1 && !has_words)) continue;
    const std::tuple score(fits, distinct, has_words, meaning_of(cells[0]) == Meaning::kTime);
    if (score <= best) continue;
    best = score;
    layout.header = std::move(cells);
    layout.header_line = line;
  }
  if (full.size() > 1 && std::get<1>(best) < 1) {
    const Cells names = joined_levels(full, layout);
    if (share_of_distinct(names, layout) == 1) {
      layout.header = names;
      layout.header_line = *full.back();
    }
  }
  if (full.size() > 1 && !layout.header.empty()) {
    layout.notes.add({NoteKind::kFileLayout, "took the names from line {}; `header` overrides that",
                      layout.header_line.number});
  }
  if (!layout.header.empty() || above.empty() || !is_comment(above.back().text)) return;
  const Cells cells = cells_of(without_comment_mark(above.back().text), layout.separator);
  if (cells.size() != width || std::ranges::all_of(cells, is_number)) return;
  layout.header = cells;
  layout.header_line = above.back();
}

/// Some programs separate the names otherwise than the values. Any title has words between blanks,
/// so those count only if the first is a time or an index.
void try_other_separators(std::span<const Line> above, TextLayout& layout) {
  const auto has_letters = [](const Line& line) {
    return line.text.find_first_not_of("-=_ \t") != std::string::npos;
  };
  const auto line = std::find_if(above.rbegin(), above.rend(), has_letters);
  // Between blanks, names that have commas between them would keep those.
  if (line == above.rend() || (!layout.header.empty() && !layout.header[0].ends_with(','))) return;
  for (const char separator : {',', ';', '\t', text::kWhitespace}) {
    Cells cells = cells_of(without_comment_mark(line->text), separator);
    if (cells.size() != layout.is_text.size() || std::ranges::any_of(cells, is_number)) continue;
    const Meaning first = meaning_of(cells[0]);
    if (separator == text::kWhitespace && first != Meaning::kTime && first != Meaning::kIndex) {
      return;
    }
    layout.header = std::move(cells);
    layout.header_line = *line;
    return;
  }
}

/// Below a header of several rows, pandas gives the names of the index a row of their own.
void name_the_index(const Line& last, TextLayout& layout) {
  const Cells cells = cells_of(last.text, layout.separator);
  const bool is_padded =
      text::split_fields(last.text, layout.separator).size() == layout.header.size();
  const auto is_role = [](const std::string& cell) { return meaning_of(cell) != Meaning::kNone; };
  if (is_padded && cells.size() + 1 < layout.header.size() && std::ranges::all_of(cells, is_role)) {
    std::ranges::copy(cells, layout.header.begin());
  }
}

void take_as_header(std::span<const Line> lines, std::size_t index, TextLayout& layout) {
  layout.header = cells_of(without_comment_mark(lines[index].text), layout.separator);
  if (layout.header.size() + 1 == layout.is_text.size()) {
    layout.header.insert(layout.header.begin(), "");
  }
  layout.header_line = lines[index];
  layout.first_data_line = std::max(layout.first_data_line, index + 1);
}

/// Returns the sampling interval that a name and a value such as "250", "1 kHz" or "4ms" state.
std::optional<double> interval_in(std::string_view name, std::string_view value) {
  static const std::map<std::string, double> factors{{"", 1},      {"hz", 1},    {"s", 1},
                                                     {"sec", 1},   {"khz", 1e3}, {"ms", 1e-3},
                                                     {"us", 1e-6}, {"ns", 1e-9}};
  value = text::trimmed(value);
  const std::size_t end = std::min(value.find_first_not_of("0123456789.,+-eE"), value.size());
  const auto factor = factors.find(text::lower_case(text::trimmed(value.substr(end))));
  const std::optional<double> number = text::parse_number(value.substr(0, end), true);
  if (!number || factor == factors.end()) return std::nullopt;
  return interval_from(name, *number * factor->second);
}

/// Instruments write the interval after its name, or below its name past the table's last column.
std::optional<double> stated_interval(std::span<const Line> above, const TextLayout& layout) {
  Cells previous;
  for (const Line& line : above) {
    const Cells cells = cells_of(line.text, layout.separator);
    for (std::size_t i = layout.is_text.size(); i < std::min(cells.size(), previous.size()); ++i) {
      if (const auto interval = interval_in(previous[i], cells[i])) return interval;
    }
    previous = cells;
    const std::size_t end = line.text.find_first_of(",;\t=:");
    if (end == std::string::npos) continue;
    const Cells values = cells_of(line.text.substr(end + 1),
                                  layout.separator == text::kWhitespace ? '\t' : layout.separator);
    const auto value = std::ranges::find_if_not(values, &std::string::empty);
    if (value == values.end()) continue;
    if (const auto interval = interval_in(line.text.substr(0, end), *value)) return interval;
  }
  return std::nullopt;
}

}  // namespace

void read_header(const std::string& path, std::span<const Line> lines, std::span<const Cells> rows,
                 const std::string& option, TextLayout& layout) {
  const std::size_t first = layout.first_data_line;
  const std::span<const Line> above = lines.first(first);
  layout.interval = stated_interval(above, layout);
  if (option == "none") return;
  if (!option.empty()) {
    const auto line =
        std::ranges::find(lines, text::parse_integer(option).value_or(0), &Line::number);
    if (line == lines.end()) {
      throw bad_option("`header` takes none, or the number of a line at the top of {}, but is '{}'",
                       path, option);
    }
    return take_as_header(lines, line - lines.begin(), layout);
  }
  if (read_declared_header(above, layout)) return;
  choose_header(above, layout);
  try_other_separators(above, layout);
  if (!above.empty()) name_the_index(above.back(), layout);
  const bool is_weak = layout.header.empty() || is_comment(above.back().text) ||
                       share_of_distinct(layout.header, layout) < 1;
  if (is_weak && is_numeric_header(path, lines.subspan(first), rows, layout.separator)) {
    take_as_header(lines, first, layout);
    layout.notes.clear();
    layout.notes.add({NoteKind::kFileLayout,
                      "took the numbers in line {} as names; `header none` overrides that",
                      lines[first].number});
  }
}

}  // namespace noise2net::io::recordings
