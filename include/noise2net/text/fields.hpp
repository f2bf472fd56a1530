#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace noise2net::text {

/// As a separator, a space stands for any run of spaces and tabs.
inline constexpr char kWhitespace = ' ';

/// Returns `text` without the spaces, tabs and no-break spaces at either end.
std::string_view trimmed(std::string_view text);

/// Tells whether a line has nothing but separators, quotes and what `trimmed` removes. Any other
/// line splits into at least one field.
bool is_blank(std::string_view line);

std::string lower_case(std::string_view text);

/// Splits a line into trimmed fields. Double quotes protect separators; "" within them is a quote.
std::vector<std::string> split_fields(std::string_view line, char separator);

/// Returns the first of tab, semicolon, comma and bar that splits half the lines, or `kWhitespace`.
char detect_separator(std::span<const std::string> lines);

/// Parses the whole of `field` as a number, which may be infinite or NaN; empty if it is none.
std::optional<double> parse_number(std::string_view field, bool decimal_comma = false);

/// Parses the whole of `field` as an integer, which may also be written as 2e5 or 3.0.
std::optional<std::int64_t> parse_integer(std::string_view field);

/// Escapes `text` as a CSV field that a spreadsheet shows as text and never runs as a formula.
std::string csv_field(std::string_view text);

/// Returns the candidate that `word` is most likely a misspelling of, if any is close.
std::optional<std::string> closest_word(std::string_view word,
                                        std::span<const std::string> candidates);

/// Formats a count with its noun, as in "1 link" or "2 links".
std::string counted(std::int64_t count, std::string_view noun);

/// Lists the first `few` names, as in "a, b, c, d, e and 7 more".
std::string first_few(std::span<const std::string> names, std::size_t few = 5);

/// Formats a number of bytes, as in "512 kB" or "1.5 GB".
std::string in_bytes(double bytes);

}  // namespace noise2net::text
