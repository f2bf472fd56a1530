#pragma once

#include <array>
#include <unordered_map>

#include "noise2net/io/recording.hpp"
#include "text/dates.hpp"

namespace noise2net::io::recordings {

/// Whether most of the cells are dates or times of day.
bool are_dates(std::span<const std::string> cells);

/// Turns the texts of a column into numbers, so that the rules can treat all columns alike.
class TextColumn {
 public:
  explicit TextColumn(bool holds_dates) : holds_dates_(holds_dates) {}

  /// NaN for what is no date among dates, and once there are more labels than any table has nodes.
  double code_for(std::string_view cell);
  /// Marks the column that has these codes, and makes those of dates read as seconds.
  void describe(Recording& recording, int column) &&;

 private:
  double code_for_date(std::string_view cell);

  bool holds_dates_;
  std::unordered_map<std::string, int> codes_;
  // Whether 01/02/2024 has the day first shows only in the whole column.
  std::optional<text::Date> first_;
  text::Date latest_;
  std::array<int, 2> highest_{};           ///< of the two numbers before the year
  std::array<std::int64_t, 2> changes_{};  ///< of the same
};

}  // namespace noise2net::io::recordings
