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
  std::size_t first_data_line = 0;  ///< among the lines that it was worked out from
  Cells header;                     ///< empty, or one name for each column
  Line header_line;
  Cells openings;  ///< the first cells of the other lines above the data, which joined files repeat
  Cells missing;   ///< the user's words for a missing value
  // For each column:
  std::vector<char> is_text;
  std::vector<char> is_date;
  std::vector<char> has_fractions;  ///< nearly always
  bool has_extras = false;          ///< some rows have more cells, as a habit
  std::optional<double> interval;
  Notes notes;

  /// Whether a row has too many cells because one was split or doubled, which shifts the others.
  bool looks_shifted(const Cells& row) const;
};

/// Works it out from the first lines that are not blank, comments included.
TextLayout sniff_layout(const std::string& path, std::span<const Line> lines,
                        const RecordingOptions& options);

/// Finds the names, once the columns and the first line of data are known. `rows`
/// are samples from further down, and `option` is `header`.
void read_header(const std::string& path, std::span<const Line> lines, std::span<const Cells> rows,
                 const std::string& option, TextLayout& layout);

std::optional<double> stated_interval(std::span<const Line> above, const TextLayout& layout);

/// Without the empty cells at the end.
Cells cells_of(std::string_view line, char separator);
bool is_number(const std::string& cell);
bool is_comment(std::string_view line);

/// The cell's number, NaN if it is empty or marked as missing, and nothing if it is text.
std::optional<double> cell_value(std::string_view cell);

}  // namespace noise2net::io::recordings
