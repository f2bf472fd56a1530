#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "noise2net/io/recording.hpp"

namespace noise2net::io::recordings {

using Cells = std::vector<std::string>;

struct Line {
  std::int64_t number = 0;
  std::string text;
};

/// How a table of text is arranged.
struct TextLayout {
  char separator = ',';
  std::size_t first_data_line = 0;  ///< index into the lines given to `sniff_layout`
  Cells header;                     ///< empty, or one name for each column
  Line header_line;
  Cells preamble;  ///< sorted first cells of other lines above the data; joined files repeat them
  Cells missing;   ///< the user's words for a missing value
  // For each column:
  std::vector<char> is_text;
  std::vector<char> is_date;
  std::vector<char> is_rare;        ///< most of its cells are empty
  std::vector<char> is_blank;       ///< all are in the first rows, so it may hold numbers or text
  std::vector<char> has_fractions;  ///< nearly all of its cells have a decimal point
  bool has_extras = false;          ///< rows regularly have cells past the last column
  char decimal_mark = 0;            ///< 0 if no number has had one so far
  bool declares_clock = false;      ///< by the format, the first column is the time and no other is
  std::optional<double> interval;
  Notes notes;

  /// Does what `cell_value` does, and knows the user's words for a missing value too.
  std::optional<double> value_of(const std::string& cell) const;
  /// Tells whether a row has too many cells because a number was split or a separator doubled.
  bool looks_shifted(const Cells& row) const;
};

/// Finds the layout from the file's first lines that are not blank, comments included.
TextLayout sniff_layout(const std::string& path, std::span<const Line> lines,
                        const RecordingOptions& options);

/// Finds the names and the sampling interval, once the columns and the first line of data are
/// known. `rows` are samples from further down, and `option` is the value of `header`.
void read_header(const std::string& path, std::span<const Line> lines, std::span<const Cells> rows,
                 const std::string& option, TextLayout& layout);

/// Takes the names from the lines `above` the data, if those are of a format that declares them.
bool read_declared_header(std::span<const Line> above, TextLayout& layout);
/// Tells whether the line is a declaration of ARFF or Grace.
bool is_directive(std::string_view line);
struct Legend {
  std::size_t column;
  std::string name;
};
/// Returns the name that a line of Grace gives to the x axis, which is column 0, or to a set.
std::optional<Legend> legend_in(std::string_view line);
/// Returns the names in a header of PLUMED, and none for any other line.
Cells declared_fields(std::string_view line);

/// Splits a line into cells, and drops the empty ones at its end.
Cells cells_of(std::string_view line, char separator);
bool is_number(const std::string& cell);
bool is_comment(std::string_view line);

/// Returns the cell's number, NaN if it is empty or marked as missing, and nothing if it is text.
std::optional<double> cell_value(std::string_view cell);

}  // namespace noise2net::io::recordings
