#pragma once

#include "io/recordings/text/text_layout.hpp"
#include "noise2net/text/line_reader.hpp"

namespace noise2net::io::recordings {

/// Consecutive lines of a file, each with a line feed at its end.
struct Batch {
  /// Takes the reader's next lines, until they have this many bytes. False if there is none.
  bool read(text::LineReader& reader, std::size_t bytes);

  std::int64_t first_line = 0;
  std::string text;
};

/// What a batch holds. The strings are lists with a line feed after each item.
struct Rows {
  std::vector<double> values;  ///< [row][column], without the rows' names, and with 0 for text
  std::string texts;           ///< each row's name, or else its cells in the columns of text
  std::string notes;
  std::vector<std::size_t> restarts;  ///< the rows that follow a repeated header
  std::int64_t with_extras = 0;       ///< how many had cells past the last column
};

/// Turns lines into numbers. It remembers nothing, so any rank can parse any batch.
struct RowParser {
  std::string path;
  TextLayout layout;
  bool transposed = false;

  bool has_row_names() const;
  std::size_t width() const { return layout.is_text.size() - (has_row_names() ? 1 : 0); }
  /// Replaces `rows`. A line that is neither a row nor something to leave out gives an `Error`.
  void parse(const Batch& batch, Rows& rows) const;
};

/// Removes the first item from such a list, and returns it.
inline std::string_view take_item(std::string_view& list) {
  const std::string_view item = list.substr(0, list.find('\n'));
  list.remove_prefix(item.size() + 1);
  return item;
}

}  // namespace noise2net::io::recordings
