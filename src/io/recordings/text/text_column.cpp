#include "io/recordings/text/text_column.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "io/recordings/joining.hpp"

namespace noise2net::io::recordings {
namespace {

// A date's code packs year, month, day and seconds. Years count from the first, to keep precision.
constexpr double kFieldBase = 32;
constexpr double kDayBase = 8 * text::kSecondsInDay;
constexpr double kZoneRoom = 2 * text::kSecondsInDay;

double seconds_for(double code, int first_year, bool day_first) {
  if (std::isnan(code)) return code;
  const auto take_digit = [&](double base) {
    const double higher = std::floor(code / base);
    return std::exchange(code, higher) - higher * base;
  };
  const double seconds = take_digit(kDayBase) - kZoneRoom;
  auto day = static_cast<int>(take_digit(kFieldBase));
  auto month = static_cast<int>(take_digit(kFieldBase));
  if (day_first) std::swap(day, month);
  if (month > 12) return std::nan("");
  const double days = text::days_to(first_year + static_cast<int>(code), month, day) -
                      text::days_to(first_year, 1, 1);
  return days * text::kSecondsInDay + seconds;
}

}  // namespace

bool are_dates(std::span<const std::string> cells) {
  const auto is_date = [](const std::string& cell) { return text::parse_date(cell).has_value(); };
  return 2 * std::ranges::count_if(cells, is_date) > std::ssize(cells);
}

double TextColumn::code_for(std::string_view cell) {
  if (holds_dates_) return code_for_date(cell);
  const std::string label(cell);
  if (const auto known = codes_.find(label); known != codes_.end()) return known->second;
  if (std::ssize(codes_) >= Recording::kMaxColumns) return std::nan("");
  return codes_.emplace(label, codes_.size()).first->second;
}

double TextColumn::code_for_date(std::string_view cell) {
  const std::optional<text::Date> date = text::parse_date(cell);
  if (!date) return std::nan("");
  if (!first_) latest_ = *(first_ = date);
  if ((date->year == 0) != (first_->year == 0)) return std::nan("");
  if (date->year == 0) return date->seconds;
  highest_ = {std::max(highest_[0], date->month), std::max(highest_[1], date->day)};
  changes_[0] += date->month != latest_.month ? 1 : 0;
  changes_[1] += date->day != latest_.day ? 1 : 0;
  latest_ = *date;
  return (((date->year - first_->year) * kFieldBase + date->month) * kFieldBase + date->day) *
             kDayBase +
         kZoneRoom + date->seconds;
}

void TextColumn::describe(Recording& recording, int column) && {
  recording.text_columns.push_back(column);
  if (!holds_dates_) {
    std::vector<std::string>& labels = recording.labels[column];
    labels.resize(codes_.size());
    for (const auto& [label, code] : codes_) labels[code] = label;
    return;
  }
  recording.date_columns.push_back(column);
  if (!first_ || first_->year == 0) return;
  // The day changes more often than the month, unless all dates are the same day of their month.
  const bool is_monthly = std::ranges::min(changes_) == 0 && latest_.year != first_->year;
  const bool day_first =
      first_->may_be_swapped &&
      (std::ranges::max(highest_) > 12 ? highest_[0] > 12 && (highest_[1] <= 12)
                                       : (changes_[0] > changes_[1]) != is_monthly);
  convert_column(recording, column, [year = first_->year, day_first](double code) {
    return seconds_for(code, year, day_first);
  });
}

}  // namespace noise2net::io::recordings
