// The sampling interval that an instrument states above its data.
#include <algorithm>

#include "io/recordings/rules/vocabulary.hpp"
#include "io/recordings/text/text_layout.hpp"
#include "noise2net/text/fields.hpp"

namespace noise2net::io::recordings {
namespace {

/// From a name and a value such as "250", "1 kHz" or "4ms".
std::optional<double> interval_in(std::string_view name, std::string_view value) {
  value = text::trimmed(value);
  const std::size_t end = std::min(value.find_first_not_of("0123456789.,+-eE"), value.size());
  const std::string unit = text::lower_case(text::trimmed(value.substr(end)));
  const std::optional<double> number = text::parse_number(value.substr(0, end), true);
  for (const auto& [known, factor] : {std::pair{"", 1.0},
                                      {"hz", 1},
                                      {"s", 1},
                                      {"sec", 1},
                                      {"khz", 1e3},
                                      {"ms", 1e-3},
                                      {"us", 1e-6},
                                      {"ns", 1e-9}}) {
    if (number && unit == known) return interval_from(name, *number * factor);
  }
  return std::nullopt;
}

}  // namespace

// The value follows its name, or stands below it past the table's last column.
std::optional<double> stated_interval(std::span<const Line> above, const TextLayout& layout) {
  Cells previous;
  for (const Line& line : above) {
    const Cells cells = cells_of(line.text, layout.separator);
    for (std::size_t i = layout.is_text.size(); i < std::min(cells.size(), previous.size()); ++i) {
      if (const auto interval = interval_in(previous[i], cells[i])) return interval;
    }
    previous = cells;
    const std::size_t end = line.text.find_first_of(",;\t=:");
    if (end == std::string::npos) continue;
    const Cells values = cells_of(line.text.substr(end + 1),
                                  layout.separator == text::kWhitespace ? '\t' : layout.separator);
    const auto value = std::ranges::find_if_not(values, &std::string::empty);
    if (value == values.end()) continue;
    if (const auto interval = interval_in(line.text.substr(0, end), *value)) return interval;
  }
  return std::nullopt;
}

}  // namespace noise2net::io::recordings
