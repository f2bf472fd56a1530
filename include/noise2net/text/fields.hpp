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

/// Without the spaces, tabs and no-break spaces at either end.
std::string_view trimmed(std::string_view text);

/// Whether a line has nothing but separators, quotes and what `trimmed` removes. Any other line
/// splits into at least one field.
bool is_blank(std::string_view line);

std::string lower_case(std::string_view text);

/// The trimmed fields of a line. Double quotes protect separators, and "" within them is a quote.
std::vector<std::string> split_fields(std::string_view line, char separator);

/// The separator (tab, semicolon, comma, bar or whitespace) that most of `lines` bear out.
char detect_separator(std::span<const std::string> lines);

/// The number that is the whole of `field`, which may be infinite or NaN.
std::optional<double> parse_number(std::string_view field, bool decimal_comma = false);

/// Also takes whole numbers written as 2e5 or 3.0.
std::optional<std::int64_t> parse_integer(std::string_view field);

/// `text` as a CSV field that a spreadsheet shows as text and never runs as a formula.
std::string csv_field(std::string_view text);

/// The candidate that `word` is most likely a misspelling of, if any is close.
std::optional<std::string> closest_word(std::string_view word,
                                        std::span<const std::string> candidates);

/// "1 link", "2 links".
std::string counted(std::int64_t count, std::string_view noun);

/// "a, b, c, d, e and 7 more".
std::string first_few(std::span<const std::string> names, std::size_t few = 5);

/// "512 kB", "1.5 GB".
std::string in_bytes(double bytes);

}  // namespace noise2net::text
