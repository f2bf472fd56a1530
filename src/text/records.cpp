#include "text/records.hpp"

#include <algorithm>

#include "noise2net/text/fields.hpp"

namespace noise2net::text {
namespace {

constexpr std::size_t kNowhere = std::string_view::npos;

/// Returns the place of the first quote from `at` on that is not doubled.
std::size_t closing_quote(std::string_view text, std::size_t at) {
  while ((at = text.find('"', at)) != kNowhere && text.substr(at).starts_with("\"\"")) at += 2;
  return at;
}

constexpr std::string_view kSeparators = ",;\t|";
constexpr std::string_view kCellEnds = ",;\t| \r\n";

/// Returns the place of the quote that begins a cell and is not closed in this line.
std::size_t open_quote(std::string_view line) {
  const auto begins_cell = [&](std::size_t quote) {
    const std::size_t before = quote == 0 ? kNowhere : line.find_last_not_of(' ', quote - 1);
    return before == kNowhere || kSeparators.find(line[before]) != kNowhere ||
           (before + 1 < quote && line.substr(0, quote).find_first_of(kSeparators) == kNowhere);
  };
  for (std::size_t at = 0; (at = line.find('"', at)) != kNowhere; ++at) {
    if (!begins_cell(at)) continue;
    const std::size_t opening = at;
    if ((at = closing_quote(line, at + 1)) == kNowhere) return opening;
  }
  return kNowhere;
}

/// Tells whether two quotes are strays in the same column of two whole rows, as in `1,2,"open` and
/// `3,4,5" disk`. Each is given as its line and its place in that.
bool are_strays(std::string_view line, std::size_t quote, std::string_view other_line,
                std::size_t other_quote) {
  const auto fills_cell = [](std::string_view text, std::size_t at) {
    return at > 0 && kCellEnds.find(text[at - 1]) != kNowhere &&
           text.substr(at + 1, 1).find_first_not_of(kCellEnds) != 0;
  };
  const bool are_ditto_marks = fills_cell(line, quote) && fills_cell(other_line, other_quote);
  return std::ranges::any_of(kSeparators, [&](char separator) {
    const auto count = [&](std::string_view text) { return std::ranges::count(text, separator); };
    return count(line) > (are_ditto_marks ? 0 : 1) && count(line) == count(other_line) &&
           count(line.substr(0, quote)) == count(other_line.substr(0, other_quote)) &&
           other_line.find_first_of("0123456789") != kNowhere;
  });
}

}  // namespace

bool leaves_quote_open(std::string_view line) {
  return open_quote(line) != kNowhere && !line.starts_with('#') && !line.starts_with('%');
}

std::size_t length_of_record(std::string_view text) {
  const auto end_of_line = [&](std::size_t from) {
    const auto is_break = [](char letter) { return letter == '\n' || letter == '\r'; };
    return static_cast<std::size_t>(std::ranges::find_if(text.substr(from), is_break) -
                                    text.begin());
  };
  std::size_t end = end_of_line(0);
  if (!leaves_quote_open(text.substr(0, end))) return end;
  for (std::size_t from = 0, at = 0;
       (at = open_quote(text.substr(from, end - from))) != kNowhere;) {
    const std::size_t closing = closing_quote(text.substr(0, end + kLongestCell), end);
    if (closing == kNowhere || text.substr(closing + 1, 1).find_first_not_of(kCellEnds) == 0) break;
    const std::size_t start = text.find_last_of("\r\n", closing) + 1;
    const std::string_view last_line = text.substr(start, end_of_line(closing) - start);
    if (from == 0 && are_strays(text.substr(0, end), at, last_line, closing - start)) break;
    from = closing + 1;
    end = start + last_line.size();
  }
  return end;
}

bool is_one_cell(std::string_view record) {
  const std::size_t closing = closing_quote(record, 1);
  return closing == kNowhere || record.find_first_not_of(",;\t| \"", closing) == kNowhere;
}

std::int64_t join_lines(std::string& record) {
  std::int64_t breaks = 0;
  if (record.find('\n') == kNowhere && record.find('\r') == kNowhere) return breaks;
  std::size_t kept = 0;
  for (std::size_t at = 0; at < record.size(); ++at) {
    if (record[at] == '\r' && record[at + 1] == '\n') ++at;
    const bool is_break = record[at] == '\r' || record[at] == '\n';
    record[kept++] = is_break ? ' ' : record[at];
    breaks += is_break ? 1 : 0;
  }
  record.resize(kept);
  return breaks;
}

std::vector<std::string> split_record(std::string_view record, char separator) {
  std::vector<std::string> cells = split_fields(record, separator);
  for (std::string& cell : cells) {
    if (cell.starts_with('\'') && is_formula(cell)) cell = trimmed(cell.substr(1));
  }
  return cells;
}

bool is_formula(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of('\''), text.size()));
  return text.find_first_of("=+-@\t\r") == 0 && !parse_number(text);
}

}  // namespace noise2net::text
