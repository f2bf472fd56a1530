#include "text/numbers.hpp"

#include <algorithm>
#include <array>
#include <boost/algorithm/string/replace.hpp>
#include <cmath>
#include <set>

#include "noise2net/parallel/error.hpp"
#include "noise2net/text/fields.hpp"

namespace noise2net::text {
namespace {

constexpr std::string_view kDigits = "0123456789";
constexpr std::string_view kCapitals = "ABCDEFGHIJKLMNOPQRSTUVWXYZ";
constexpr auto kSymbols =
    std::to_array<std::string_view>({"%", "‰", "°", "$", "€", "£", "¥", "₹", "₩", "₽", "¢"});
/// Blanks and apostrophes that group digits. The last three are no-break and thin spaces.
constexpr auto kGroupMarks =
    std::to_array<std::string_view>({"'", "’", "\xC2\xA0", "\xE2\x80\xAF", "\xE2\x80\x89"});

bool has_only(std::string_view text, std::string_view letters) {
  return text.find_first_not_of(letters) == std::string_view::npos;
}

/// Removes a sign from the front of `text`, and returns whether it was a minus.
bool take_minus(std::string_view& text) {
  for (const std::string_view sign : {"+", "-", "−"}) {
    if (!text.starts_with(sign)) continue;
    text.remove_prefix(sign.size());
    return sign != "+";
  }
  return false;
}

/// Returns the digits before the decimal mark without the `mark` that groups them, if they are in
/// groups of three. In India, all groups but the last have two.
std::optional<std::string> ungrouped(std::string_view whole, char mark) {
  std::string digits;
  for (bool is_first = true;; is_first = false) {
    const std::string_view group = whole.substr(0, whole.find(mark));
    const bool is_last = group.size() == whole.size();
    const std::size_t least = is_last ? 3 : is_first ? 1 : 2;
    if (group.size() < least || group.size() > 3 || !has_only(group, kDigits) ||
        (is_first && (is_last || group[0] == '0'))) {
      return std::nullopt;
    }
    digits += group;
    if (is_last) return digits;
    whole.remove_prefix(group.size() + 1);
  }
}

std::optional<SpelledNumber> read_plain(std::string_view cell) {
  const std::optional<double> value = parse_number(cell, /*decimal_comma=*/true);
  if (!value) return std::nullopt;
  const auto* const mark = std::ranges::find_if(cell, [](char c) { return c == '.' || c == ','; });
  if (mark == cell.end()) return SpelledNumber{*value};
  take_minus(cell);
  return SpelledNumber{*value, *mark, cell.end() - mark == 4 && ungrouped(cell, *mark)};
}

/// Fortran writes D for E in double precision, and drops the letter if the exponent has three
/// digits.
std::optional<SpelledNumber> read_fortran(std::string number) {
  const std::size_t end = number.find_first_not_of("0123456789.,");
  if (end == std::string::npos || number.find_first_of(".,") > end) return std::nullopt;
  if (number[end] == 'D' || number[end] == 'd') {
    number[end] = 'e';
  } else if ((number[end] == '+' || number[end] == '-') && end + 4 == number.size()) {
    number.insert(end, "e");
  }
  return read_plain(number);
}

std::optional<SpelledNumber> read_grouped(std::string_view number) {
  const std::size_t first = number.find_first_not_of(kDigits);
  if (first == std::string_view::npos) return std::nullopt;
  const char group = number[first];
  if (group != ' ' && group != ',' && group != '.') return std::nullopt;
  const std::size_t end =
      std::min(number.find_first_not_of(std::string(kDigits) + group), number.size());
  const std::optional<std::string> digits = ungrouped(number.substr(0, end), group);
  if (!digits || number.substr(end, 1).find_first_not_of(".,") == 0) return std::nullopt;
  std::optional<SpelledNumber> read = read_plain(*digits + std::string(number.substr(end)));
  if (read && group != ' ') read->mark = group == ',' ? '.' : ',';
  return read;
}

/// Tells whether a column such as 998, 1,003 has passed a thousand, and its mark is no decimal one.
bool crosses_a_thousand(std::span<const std::string> column) {
  constexpr std::size_t kMoreThanSentinels = 3;
  std::set<double> hundreds;
  bool has_marks = false;
  for (const std::string& cell : column) {
    const std::optional<SpelledNumber> number = read_number(cell);
    if (!number) continue;
    if (number->mark != 0 && !number->may_be_grouped) return false;
    has_marks = has_marks || number->mark != 0;
    const double size = std::abs(number->value);
    if (number->mark == 0 && size >= 100 && size < 1000) hundreds.insert(number->value);
  }
  return has_marks && hundreds.size() >= kMoreThanSentinels;
}

}  // namespace

std::optional<SpelledNumber> read_number(std::string_view cell) {
  if (const auto plain = read_plain(cell)) return plain;
  if (cell.find_first_of(kDigits) == std::string_view::npos) return std::nullopt;
  bool is_negative = take_minus(cell);
  // A dollar sign may have a country before it, as in US$.
  if (const std::size_t dollar = cell.find('$');
      dollar <= 2 && has_only(cell.substr(0, dollar), kCapitals)) {
    cell.remove_prefix(dollar);
  }
  for (const std::string_view symbol : kSymbols) {
    if (!cell.starts_with(symbol) && !cell.ends_with(symbol)) continue;
    cell = trimmed(
        cell.substr(cell.starts_with(symbol) ? symbol.size() : 0, cell.size() - symbol.size()));
    is_negative = is_negative || take_minus(cell);
    break;
  }
  if (cell.find_first_of("0123456789.") != 0) return std::nullopt;
  std::string bare(cell);
  if (!has_only(bare, "0123456789.,+-:/ ")) {
    for (const std::string_view mark : kGroupMarks) boost::replace_all(bare, mark, " ");
  }
  bare = trimmed(bare);
  std::optional<SpelledNumber> number = read_plain(bare);
  if (!number) number = read_fortran(bare);
  if (!number) number = read_grouped(bare);
  if (!number) return std::nullopt;
  number->is_plain = false;
  if (is_negative) number->value = -number->value;
  return number;
}

char decimal_mark_in(const std::string& source, std::span<const std::vector<std::string>> columns,
                     bool commas_may_group) {
  const auto unclear = [&](std::string_view cell, char mark) {
    return bad_input(
        "{}: the {} in '{}' could be a decimal mark or set off thousands; save the numbers with "
        "one kind of decimal mark and no grouping",
        source, mark == ',' ? "comma" : "point", cell);
  };
  std::string_view with_comma;
  bool has_point = false;
  for (const std::vector<std::string>& column : columns) {
    const bool is_grouped = crosses_a_thousand(column);
    for (const std::string& cell : column) {
      const std::optional<SpelledNumber> number = read_number(cell);
      if (!number || number->mark == 0) continue;
      if (is_grouped) throw unclear(cell, number->mark);
      has_point = has_point || number->mark == '.';
      if (number->mark != ',') continue;
      with_comma = cell;
      commas_may_group = commas_may_group && number->may_be_grouped;
    }
  }
  if (with_comma.empty()) return has_point ? '.' : 0;
  if (has_point || commas_may_group) throw unclear(with_comma, ',');
  return ',';
}

bool resembles_number(std::string_view cell) {
  constexpr std::size_t kLongestPrefix = 5;
  const std::size_t digit = cell.find_first_of(kDigits);
  if (digit > kLongestPrefix) return false;
  std::string letters(cell.substr(0, digit));
  std::erase_if(letters, [](char letter) { return (letter | 32) < 'a' || (letter | 32) > 'z'; });
  const bool has_fraction = cell.find_first_of(".,") != std::string_view::npos;
  const bool is_currency = letters.size() == 3 && has_only(letters, kCapitals);
  return letters.empty() || (has_fraction && (letters.size() == 1 || is_currency));
}

bool runs_together(std::string_view cell) {
  // Fortran fills a field with stars if its number does not fit.
  if (cell.find("***") != std::string_view::npos && has_only(cell, "0123456789.-*")) return true;
  const std::size_t first = cell.find('.');
  const std::size_t second = cell.find('.', first + 1);
  // In a date or a version, the points are closer together.
  return second != std::string_view::npos && has_only(cell, "0123456789.+-EeDd") &&
         (second - first > 3 || cell.find('-', first) < second);
}

std::string why_unread(std::string_view cell) {
  const std::string_view bare = cell.substr(0, cell.find_last_not_of(") ") + 1);
  const bool has_two_parts = bare.find_first_of("+-", 2) != std::string_view::npos;
  const char* cause = "a number with a unit or a mark that is not understood; save plain numbers";
  if (has_two_parts && (bare.find_last_of("ijI") + 1 == bare.size() || bare.ends_with("im"))) {
    cause = "a complex number; save the real parts, or the angles as phases";
  } else if (runs_together(cell)) {
    cause = "numbers that run together, as fixed-width columns may; write a blank between them";
  } else if (cell.find('(') != std::string_view::npos && resembles_number(cell)) {
    cause = "a number with brackets, which may mean a minus or an error bar; save plain numbers";
  } else if (read_number(cell)) {
    cause = "a number in a column of text; save the column as numbers, with nothing else in it";
  }
  return fmt::format("'{:.40}', {}", cell, cause);
}

}  // namespace noise2net::text
