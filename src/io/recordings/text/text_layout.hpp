#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace noise2net::io::recordings {

struct Line {
  std::int64_t number;
  std::string text;
};

/// How a table of text is arranged.
struct TextLayout {
  char separator = ',';
  std::size_t first_data_line = 0;  ///< among the lines that it was worked out from
  std::vector<std::string> header;  ///< empty, or one name for each column
  std::vector<bool> is_text;        ///< for each column
};

/// Works it out from the first lines that are not blank, comments included.
TextLayout sniff_layout(const std::string& path, std::span<const Line> lines);

bool is_comment(std::string_view line);

/// The cell's number, NaN if it is empty or marked as missing, and nothing if it is text.
std::optional<double> cell_value(std::string_view cell);

}  // namespace noise2net::io::recordings
