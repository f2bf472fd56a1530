#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

/// Splits tables of text into records and cells, as RFC 4180 does. A *record* is one line, or
/// several if a cell in quotes holds line breaks. Recordings and networks are both read this way.
namespace noise2net::text {

/// A quote that is not closed within this many bytes, the most in a spreadsheet's cell, is an
/// ordinary character.
inline constexpr std::size_t kLongestCell = 1 << 15;

/// Tells whether the line ends inside a cell that began with a quote.
bool leaves_quote_open(std::string_view line);

/// Returns the length of the record at the start of `text`, without its last line ending.
std::size_t length_of_record(std::string_view text);

/// Tells whether a record that begins with a quote has only empty cells after its first.
bool is_one_cell(std::string_view record);

/// Replaces each line break in a record by a blank, and returns their number.
std::int64_t join_lines(std::string& record);

/// Splits a record as `split_fields` does, and undoes the apostrophe that `csv_field` puts before a
/// formula.
std::vector<std::string> split_record(std::string_view record, char separator);

/// Tells whether a spreadsheet would run `text` as a formula, but for any leading apostrophes.
bool is_formula(std::string_view text);

}  // namespace noise2net::text
