#include "text/dates.hpp"

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>

#include "noise2net/text/fields.hpp"

namespace noise2net::text {
namespace {

bool is_digit(char letter) {
  return letter >= '0' && letter <= '9';
}

struct Digits {
  int value = 0;
  int count = 0;
};

/// Removes up to nine digits from the front of `rest`, so that their value fits an int.
Digits take_digits(std::string_view& rest) {
  Digits digits;
  for (; !rest.empty() && is_digit(rest.front()) && digits.count < 9; rest.remove_prefix(1)) {
    digits = {10 * digits.value + rest.front() - '0', digits.count + 1};
  }
  return digits;
}

bool take(std::string_view& rest, std::string_view start) {
  if (rest.empty() || rest[0] != start[0] || !rest.starts_with(start)) return false;
  rest.remove_prefix(start.size());
  return true;
}

std::optional<double> parse_time(std::string_view rest) {
  double hours = take_digits(rest).value;
  take(rest, ":");
  const Digits minutes = take_digits(rest);
  const bool has_seconds = take(rest, ":");
  double seconds = has_seconds ? take_digits(rest).value : 0;
  if (minutes.count == 0 || minutes.value >= 60 || seconds >= 61) return std::nullopt;
  if (take(rest, ".") || take(rest, ",") || take(rest, ":")) {
    const Digits fraction = take_digits(rest);
    seconds += fraction.value / std::pow(10.0, fraction.count);
    while (take_digits(rest).count > 0) continue;
    if (!has_seconds) return 60 * hours + minutes.value + seconds;  // a stopwatch's 59:59.9
  }
  take(rest, " ");
  if (const bool is_pm = take(rest, "pm"); is_pm || take(rest, "am")) {
    hours = std::fmod(hours, 12) + (is_pm ? 12 : 0);
  }
  if (const bool east = take(rest, "+"); east || take(rest, "-")) {
    const Digits zone = take_digits(rest);
    take(rest, ":");
    const int hhmm = zone.count > 2 ? zone.value : 100 * zone.value + take_digits(rest).value % 100;
    seconds += (east ? -60 : 60) * (hhmm / 100 % 24 * 60 + hhmm % 100);
  }
  if (std::ranges::any_of(rest, is_digit)) return std::nullopt;
  return 3600 * hours + 60 * minutes.value + seconds;
}

/// The numbers in a date, and the month that a word in it names.
struct DateParts {
  std::array<Digits, 3> numbers{};
  int count = 0;
  int month = 0;
};

std::optional<DateParts> date_parts(std::string_view rest) {
  constexpr std::string_view kMonths = "jan feb mar apr may jun jul aug sep oct nov dec ";
  constexpr std::string_view kWeekdays = "mon tue wed thu fri sat sun ";
  DateParts parts;
  while (!rest.empty()) {
    const auto ends_word = [](char c) { return c == ' ' || (c >= ',' && c <= '9'); };  // ,-./0-9
    const std::string_view word(rest.begin(), std::ranges::find_if(rest, ends_word));
    rest.remove_prefix(word.size());
    const auto place_in = [&](std::string_view names) {
      return word.size() < 3 ? std::string_view::npos : names.find(word.substr(0, 3));
    };
    if (word == "q") {
      parts.month = 3 * (take_digits(rest).value % 100) - 2;
    } else if (place_in(kMonths) != std::string_view::npos) {
      parts.month = static_cast<int>(place_in(kMonths) / 4 + 1);
    } else if (!word.empty()) {
      if (word != "t" && place_in(kWeekdays) == std::string_view::npos) return std::nullopt;
    } else if (!is_digit(rest.front())) {
      rest.remove_prefix(1);
    } else if (parts.count < 3) {
      parts.numbers[parts.count++] = take_digits(rest);
    } else {
      return std::nullopt;
    }
  }
  return parts;
}

std::optional<Date> parse_day(std::string_view text) {
  const std::optional<DateParts> parts = date_parts(text);
  if (!parts || parts->count == 0) return std::nullopt;
  const auto [numbers, count, month] = *parts;
  const int fields = count + (month != 0 ? 1 : 0);
  const bool year_first = numbers[0].count == 4;
  const Digits year = numbers[year_first ? 0 : count - 1];
  // In 24-03-01, the year could be at either end.
  const bool is_short =
      year.count == 2 && fields == 3 && (month != 0 || text.find('-') == std::string_view::npos);
  if (fields < 2 || fields > 3 || (year.count != 4 && !is_short)) return std::nullopt;
  const int first = numbers[year_first ? 1 : 0].value;
  Date date{year.value + (!is_short ? 0 : year.value < 69 ? 2000 : 1900)};
  date.month = month != 0 ? month : first;
  if (fields == 3) date.day = month != 0 ? first : numbers[year_first ? 2 : 1].value;
  date.may_be_swapped = count == 3 && !year_first;
  const int most_months = date.may_be_swapped && date.day <= 12 ? 31 : 12;
  if (date.month < 1 || date.month > most_months || date.day < 1 || date.day > 31) {
    return std::nullopt;
  }
  return date;
}

}  // namespace

std::optional<Date> parse_date(std::string_view text) {
  constexpr std::size_t kLongest = 64;
  if (text.size() > kLongest) return std::nullopt;
  std::array<char, kLongest> lower{};  // a string would be allocated for each row of a table
  std::size_t length = 0;
  for (const char c : text) {
    if (c != '\'') lower[length++] = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  }
  const std::string_view plain(lower.data(), length);
  std::size_t clock = plain.find(':');
  if (clock == std::string_view::npos) return parse_day(plain);
  if (clock == 0 || !is_digit(plain[clock - 1])) return std::nullopt;
  while (clock > 0 && is_digit(plain[clock - 1])) --clock;
  const std::optional<double> seconds = parse_time(plain.substr(clock));
  if (!seconds) return std::nullopt;
  std::string_view rest = plain.substr(0, clock);
  const int days = take_digits(rest).value;
  if (clock == 0 || rest.starts_with(" day")) {
    return Date{.seconds = days * kSecondsInDay + *seconds};
  }
  std::optional<Date> date = parse_day(plain.substr(0, clock));
  if (!date || *seconds > 2 * kSecondsInDay) return std::nullopt;
  date->seconds = *seconds;
  return date;
}

double days_to(int year, int month, int day) {
  const std::chrono::sys_days first = std::chrono::year(year) / month / 1;
  return static_cast<double>(first.time_since_epoch().count()) + day - 1;
}

}  // namespace noise2net::text
