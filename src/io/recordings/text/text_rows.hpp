#pragma once

#include <map>

#include "io/recordings/text/other_lines.hpp"
#include "noise2net/text/line_reader.hpp"

namespace noise2net::io::recordings {

/// Counts the rows that have cells past the last column.
struct Extras {
  std::int64_t rows = 0;
  std::int64_t with_numbers = 0;
};

/// A word in a column that was blank at first. It counts as a missing value.
struct LateWord {
  std::string text;
  std::string fault;  ///< the error that it is, should the column have numbers too
};

/// The contents of consecutive lines. `texts` is a list with a line feed after each item.
struct Rows {
  std::vector<double> values;     ///< [row][column], without the rows' names, and with 0 for text
  std::string texts;              ///< each row's name, or else its cells in the columns of text
  std::vector<OtherLine> others;  ///< the lines that are no rows; their `row` counts from here
  Extras extras;
  std::map<int, LateWord> late_words;  ///< the first in each column
};

/// Turns lines into numbers. It keeps no state, so any rank can parse any part of a file.
struct RowParser {
  std::string path;
  TextLayout layout;
  bool transposed = false;

  bool has_row_names() const;
  std::size_t width() const { return layout.is_text.size() - (has_row_names() ? 1 : 0); }
  /// Adds a line to `rows`. Throws an `Error` if a number in it can be read in two ways.
  void parse_line(std::int64_t number, std::string_view line, Rows& rows) const;
  /// Replaces `rows` by about `bytes` of the reader's next lines. Returns false if there were none.
  bool parse(text::LineReader& reader, std::size_t bytes, Rows& rows) const;
};

}  // namespace noise2net::io::recordings
