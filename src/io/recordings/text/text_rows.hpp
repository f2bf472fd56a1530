#pragma once

#include "io/recordings/text/text_layout.hpp"
#include "noise2net/text/line_reader.hpp"

namespace noise2net::io::recordings {

/// The contents of consecutive lines. `texts` is a list with a line feed after each item.
struct Rows {
  std::vector<double> values;  ///< [row][column], without the rows' names, and with 0 for text
  std::string texts;           ///< each row's name, or else its cells in the columns of text
  Notes notes;
  std::vector<std::size_t> restarts;  ///< the rows that follow a repeated header
  std::int64_t with_extras = 0;       ///< the number of rows with cells past the last column
};

/// Turns lines into numbers. It keeps no state, so any rank can parse any part of a file.
struct RowParser {
  std::string path;
  TextLayout layout;
  bool transposed = false;

  bool has_row_names() const;
  std::size_t width() const { return layout.is_text.size() - (has_row_names() ? 1 : 0); }
  /// Adds a line to `rows`. Throws an `Error` if it is neither a row nor something to leave out.
  void parse_line(std::int64_t number, std::string_view line, Rows& rows) const;
  /// Replaces `rows` by about `bytes` of the reader's next lines. Returns false if there were none.
  bool parse(text::LineReader& reader, std::size_t bytes, Rows& rows) const;
};

}  // namespace noise2net::io::recordings
