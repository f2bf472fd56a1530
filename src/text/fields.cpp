#include "noise2net/text/fields.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <numeric>

#include "text/records.hpp"

namespace noise2net::text {
namespace {

constexpr std::string_view kBlanks = " \t";
constexpr std::string_view kNoBreakSpace = "\xC2\xA0";
constexpr std::string_view kTypographicMinus = "\xE2\x88\x92";

/// Takes a quoted field off the front of `rest`. An unclosed quote is an ordinary character.
std::optional<std::string> take_quoted(std::string_view& rest) {
  if (!rest.starts_with('"')) return std::nullopt;
  std::string field;
  for (std::size_t at = 1; at < rest.size(); ++at) {
    if (rest[at] == '"') {
      ++at;
      if (at == rest.size() || rest[at] != '"') {
        rest.remove_prefix(at);
        return field;
      }
    }
    field += rest[at];
  }
  return std::nullopt;
}

template <class T>
std::optional<T> parse_whole_field(std::string_view field) {
  if (field.starts_with('+') && !field.starts_with("+-")) field.remove_prefix(1);
  T value{};
  const char* const end = field.data() + field.size();
  const auto [stop, error] = std::from_chars(field.data(), end, value);
  if (error != std::errc{} || stop != end) return std::nullopt;
  return value;
}

std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j < row.size(); ++j) {
      const std::size_t replaced = diagonal + (letter == b[j - 1] ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({replaced, row[j] + 1, row[j - 1] + 1});
    }
  }
  return row.back();
}

}  // namespace

std::string_view trimmed(std::string_view text) {
  const auto is_visible = [](char letter) { return letter > ' ' && letter <= '~'; };
  if (!text.empty() && is_visible(text.front()) && is_visible(text.back())) return text;
  for (std::size_t before = 0; before != text.size();) {
    before = text.size();
    for (const std::string_view blank : {kBlanks.substr(0, 1), kBlanks.substr(1), kNoBreakSpace}) {
      if (text.starts_with(blank)) text.remove_prefix(blank.size());
      if (text.ends_with(blank)) text.remove_suffix(blank.size());
    }
  }
  return text;
}

bool is_blank(std::string_view line) {
  for (line = trimmed(line); !line.empty(); line = trimmed(line.substr(1))) {
    if (std::string_view(",;|\"").find(line.front()) == std::string_view::npos) return false;
  }
  return true;
}

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& letter : lower) {
    if (letter >= 'A' && letter <= 'Z') letter = static_cast<char>(letter - 'A' + 'a');
  }
  return lower;
}

std::vector<std::string> split_fields(std::string_view line, char separator) {
  const bool by_whitespace = separator == kWhitespace;
  const std::string_view separators = by_whitespace ? kBlanks : std::string_view(&separator, 1);
  const std::string_view padding = separator == '\t' ? " " : kBlanks;
  if (by_whitespace) line = trimmed(line);
  std::vector<std::string> fields;
  if (line.empty()) return fields;
  for (;;) {
    line.remove_prefix(std::min(line.find_first_not_of(padding), line.size()));
    std::string field = take_quoted(line).value_or("");
    const std::size_t end = line.find_first_of(separators);
    field += line.substr(0, end);
    fields.emplace_back(trimmed(field));
    if (end == std::string_view::npos) return fields;
    line.remove_prefix(end + 1);
  }
}

char detect_separator(std::span<const std::string> lines) {
  // In a file with tabs or semicolons, commas are decimal marks or parts of names.
  for (const char separator : {'\t', ';', ',', '|'}) {
    const auto splits = [&](const std::string& line) {
      return split_fields(trimmed(line), separator).size() > 1;
    };
    const auto split_lines = std::ranges::count_if(lines, splits);
    if (split_lines > 0 && 2 * split_lines >= std::ssize(lines)) return separator;
  }
  return kWhitespace;
}

std::optional<double> parse_number(std::string_view field, bool decimal_comma) {
  if (const auto value = parse_whole_field<double>(field)) return value;
  std::string plain(field);
  if (plain.starts_with(kTypographicMinus)) plain.replace(0, kTypographicMinus.size(), "-");
  if (decimal_comma) std::ranges::replace(plain, ',', '.');
  return parse_whole_field<double>(plain);
}

std::optional<std::int64_t> parse_integer(std::string_view field) {
  constexpr double kLargestExact = 0x1p53;
  if (const auto value = parse_whole_field<std::int64_t>(field)) return value;
  const auto value = parse_number(field);
  if (!value || std::trunc(*value) != *value || std::abs(*value) > kLargestExact) {
    return std::nullopt;
  }
  return static_cast<std::int64_t>(*value);
}

std::string csv_field(std::string_view text) {
  std::string field(is_formula(text) ? 1 : 0, '\'');
  for (const char letter : text) field.append(letter == '"' ? 2 : 1, letter);
  const bool needs_quotes = field.find_first_of(",;\"\t\r\n#%") != std::string::npos;
  return needs_quotes ? '"' + field + '"' : field;
}

std::optional<std::string> closest_word(std::string_view word,
                                        std::span<const std::string> candidates) {
  std::optional<std::string> closest;
  std::size_t least = 2 + word.size() / 4;
  for (const std::string& candidate : candidates) {
    const bool abbreviates = word.size() >= 3 && candidate.find(word) != std::string::npos;
    const std::size_t distance = edit_distance(lower_case(word), candidate);
    const std::size_t score = abbreviates ? std::min<std::size_t>(distance, 1) : distance;
    if (score < least) {
      least = score;
      closest = candidate;
    }
  }
  return closest;
}

std::string counted(std::int64_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string first_few(std::span<const std::string> names, std::size_t few) {
  std::string list;
  for (const std::string& name : names.first(std::min(names.size(), few))) {
    list.append(list.empty() ? "" : ", ").append(name);
  }
  return names.size() > few ? fmt::format("{} and {} more", list, names.size() - few) : list;
}

std::string in_bytes(double bytes) {
  for (const std::string_view unit : {"kB", "MB", "GB", "TB"}) {
    bytes /= 1000;
    if (bytes < 999.5) return fmt::format("{:.3g} {}", bytes, unit);
  }
  return fmt::format("{:.3g} PB", bytes / 1000);
}

}  // namespace noise2net::text
