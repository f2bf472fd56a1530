#pragma once

#include <optional>
#include <string_view>

namespace noise2net::text {

inline constexpr double kSecondsInDay = 86400;

/// A date, a time of day, or both.
struct Date {
  int year = 0;  ///< 0 for a time alone
  int month = 1;
  int day = 1;
  bool may_be_swapped = false;  ///< `month` and `day` are in written order, as in 01/02/2024
  double seconds = 0;           ///< since midnight, in UTC if a zone is given
};

/// Understands ISO 8601, day/month/year and month/day/year, English names of months, quarters, and
/// times with AM, PM or a zone.
std::optional<Date> parse_date(std::string_view text);

/// Returns the days since 1970-01-01. A `day` past the month's end counts into the next month.
double days_to(int year, int month, int day);

}  // namespace noise2net::text
