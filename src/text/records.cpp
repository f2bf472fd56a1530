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

bool ends_in_open_cell(std::string_view line) {
  constexpr std::string_view kSeparators = ",;\t|";
  const auto begins_cell = [&](std::size_t quote) {
    const std::size_t before = quote == 0 ? kNowhere : line.find_last_not_of(' ', quote - 1);
    return before == kNowhere || kSeparators.find(line[before]) != kNowhere ||
           (before + 1 < quote && line.substr(0, quote).find_first_of(kSeparators) == kNowhere);
  };
  for (std::size_t at = 0; (at = line.find('"', at)) != kNowhere; ++at) {
    if (!begins_cell(at)) continue;
    // A quote alone in the last cell is a ditto mark.
    if (at + 1 == line.size()) return false;
    if ((at = closing_quote(line, at + 1)) == kNowhere) return true;
  }
  return false;
}

}  // namespace

bool leaves_quote_open(std::string_view line) {
  return ends_in_open_cell(line) && !line.starts_with('#') && !line.starts_with('%');
}

std::size_t length_of_record(std::string_view text) {
  const auto end_of_line = [&](std::size_t from) {
    const auto is_break = [](char letter) { return letter == '\n' || letter == '\r'; };
    return static_cast<std::size_t>(std::ranges::find_if(text.substr(from), is_break) -
                                    text.begin());
  };
  std::size_t end = end_of_line(0);
  for (bool is_open = leaves_quote_open(text.substr(0, end)); is_open;) {
    const std::size_t quote = closing_quote(text.substr(0, end + kLongestCell), end);
    if (quote == kNowhere || text.substr(quote + 1, 1).find_first_not_of(",;\t| \r\n") == 0) break;
    end = end_of_line(quote);
    is_open = ends_in_open_cell(text.substr(quote + 1, end - quote - 1));
  }
  return end;
}

std::int64_t join_lines(std::string& record) {
  std::int64_t breaks = 0;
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
