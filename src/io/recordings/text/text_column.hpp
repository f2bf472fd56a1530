#pragma once

#include <array>
#include <unordered_map>

#include "noise2net/io/recording.hpp"
#include "text/dates.hpp"

namespace noise2net::io::recordings {

/// Tells whether most of the cells are dates or times of day.
bool are_dates(std::span<const std::string> cells);

/// Turns the texts of a column into numbers, so that the rules can treat all columns alike.
class TextColumn {
 public:
  explicit TextColumn(bool holds_dates) : holds_dates_(holds_dates) {}

  /// Returns the cell's code; NaN for an invalid date, and for labels beyond `kMaxColumns`.
  double code_for(std::string_view cell);
  /// Records that `column` holds these codes, and makes the codes of dates read as seconds.
  void describe(Recording& recording, int column) &&;

 private:
  double code_for_date(std::string_view cell);

  bool holds_dates_;
  std::unordered_map<std::string, int> codes_;
  // Whether 01/02/2024 has the day first shows only in the whole column.
  std::optional<text::Date> first_;
  text::Date latest_;
  std::array<int, 2> highest_{};  ///< the maximum of each of the two numbers before the year
  std::array<std::int64_t, 2> changes_{};  ///< how often each of those numbers changed
};

}  // namespace noise2net::io::recordings
