#include <algorithm>
#include <array>

#include "io/recordings/joining.hpp"
#include "io/recordings/rules/rules.hpp"
#include "noise2net/text/fields.hpp"
#include "text/dates.hpp"

namespace noise2net::io::recordings {
namespace {

enum CalendarPart { kYear, kMonth, kDay, kHour, kMinute, kSecond, kDate, kTimeOfDay };
using Calendar = std::array<int, kTimeOfDay + 1>;  ///< the column of each part

Calendar calendar_of(const Table& table) {
  constexpr std::array kWords{"year", "month", "day", "hour", "minute", "second"};
  Calendar calendar;
  calendar.fill(Table::kNone);
  const Recording& recording = table.recording;
  const std::size_t width = recording.names.size();
  const std::vector<double> rows =
      recording.date_columns.empty() ? std::vector<double>{} : table.first_rows();
  for (int column = 0; column < static_cast<int>(width); ++column) {
    auto part = std::ranges::find(kWords, first_word(recording.names[column])) - kWords.begin();
    if (table.is_date(column)) {
      bool has_hours = false;
      bool has_days = false;
      for (std::size_t at = column; at < rows.size(); at += width) {
        has_hours = has_hours || std::fmod(rows[at], text::kSecondsInDay) > 0;
        has_days = has_days || rows[at] >= text::kSecondsInDay;
      }
      if (has_hours && has_days) continue;
      part = has_hours ? kTimeOfDay : kDate;
    } else if (part == std::ssize(kWords) || recording.labels.contains(column) ||
               table.is_declared_channel(column) ||
               (part < kSecond && !table.trends[column].whole)) {
      continue;
    }
    if (calendar[part] == Table::kNone) calendar[part] = column;
  }
  return calendar;
}

double seconds_in(const Calendar& calendar, std::span<const double> row) {
  const auto part = [&](CalendarPart which, double otherwise) {
    return calendar[which] == Table::kNone ? otherwise : row[calendar[which]];
  };
  const double year = part(kYear, 1970);
  const double month = part(kMonth, 1);
  if (!(std::abs(year) < 10000 && month >= 1 && month <= 12)) return std::nan("");
  const double days =
      text::days_to(static_cast<int>(year), static_cast<int>(month), 0) + part(kDay, 1);
  return part(kDate, days * text::kSecondsInDay) +
         part(kTimeOfDay, 3600 * part(kHour, 0) + 60 * part(kMinute, 0) + part(kSecond, 0));
}

bool only_rises(const ColumnTrend& trend) {
  return trend.onward > 0.97 && trend.still < 0.9;
}

/// Tells whether few columns only rise. Copies count once, since some programs write the time again
/// before each channel.
bool few_columns_rise(std::span<const ColumnTrend> trends) {
  const auto copies = std::ranges::count_if(trends.subspan(1), [&](const ColumnTrend& trend) {
    return only_rises(trend) && trend == trends[0];
  });
  return 2 * (std::ranges::count_if(trends, only_rises) - copies) < std::ssize(trends) - copies;
}

/// `few_rise` is false if most columns only rise, as unwrapped phases do; rising then says nothing.
bool is_clock(const Table& table, int column, bool is_leading, bool few_rise) {
  constexpr std::int64_t kFewestToRiseByChance = 20;
  const ColumnTrend& trend = table.trends[column];
  const Meaning meaning = table.meaning(column);
  // A column of dates, or with one of these names, is the time even if its rows are shuffled.
  const std::string name = text::lower_case(table.recording.names[column]);
  if (table.is_date(column) || name == "time" || name == "timestamp" || name == "date") return true;
  const bool goes_on = trend.onward > 0.75 && (column == 0 || trend.still < 1);
  if (meaning == Meaning::kTime && (goes_on || std::isnan(trend.start))) return true;
  if (table.recording.labels.contains(column)) return false;
  if (meaning == Meaning::kIndex && goes_on) return true;
  if (meaning == Meaning::kId && trend.onward > 0.75 && trend.still < 0.5) return true;
  const bool is_even = trend.even * (1 - trend.still) > 0.75 ||
                       (is_leading && trend.even > 0.75 && trend.onward > 0.97);
  return (is_even && (few_rise || trend.onward < 0.97)) ||
         (is_leading && few_rise && table.recording.samples >= kFewestToRiseByChance &&
          only_rises(trend));
}

/// Rates how well a clock would serve as the time; zero means not at all.
int rank_as_time(const Table& table, int column) {
  const std::string& name = table.recording.names[column];
  const Meaning meaning = table.meaning(column);
  const bool repeats = table.trends[column].still > 0.4;
  if (table.is_date(column) || meaning == Meaning::kTime) return 5;
  if (meaning == Meaning::kCalendar) return first_word(name) == "year" ? 4 : 3;
  if (meaning == Meaning::kIndex) return name.empty() ? 1 : repeats ? 3 : 2;
  return meaning == Meaning::kNone ? 2 : 0;
}

}  // namespace

void join_calendar(Table& table) {
  const Calendar calendar = calendar_of(table);
  const auto has = [&](CalendarPart part) { return calendar[part] != Table::kNone; };
  const bool is_spread =
      has(kDate) ? has(kTimeOfDay) || has(kHour) : has(kYear) && (has(kMonth) || has(kDay));
  if (!is_spread || !table.options.time_column.empty()) return;
  std::ranges::copy_if(calendar, std::back_inserter(table.aside),
                       [](int column) { return column != Table::kNone; });
  const int width = std::ranges::max(calendar) + 1;
  Recording date;
  date.names = {"the date"};
  date.samples = table.recording.samples;
  date.text_columns = date.date_columns = {0};
  date.in_spool = true;  // so that only the root, which has this column, reads the recording
  date.read = [read = table.recording.read, calendar, width](
                  parallel::Range samples, parallel::Range, std::span<double> values) {
    std::vector<double> rows(samples.size() * width);
    read(samples, {0, width}, rows);
    for (std::size_t i = 0; i < values.size(); ++i) {
      values[i] = seconds_in(calendar, std::span(rows).subspan(i * width, width));
    }
  };
  table.recording = joined({table.recording, date});
  table.measure_trends();
}

void find_clocks(Table& table) {
  const std::vector<ColumnTrend>& trends = table.trends;
  const bool few_rise = few_columns_rise(trends);
  const std::vector<int> measured = table.channels();
  std::vector<int> candidates;
  bool is_leading = true;
  for (int column = 0; column < std::ssize(trends); ++column) {
    if (std::ranges::count(table.aside, column) > 0 || table.is_declared_channel(column)) continue;
    const bool repeats_clock = !table.clocks.empty() && only_rises(trends[column]) &&
                               trends[column] == trends[table.clocks[0]];
    const bool is_calendar = table.meaning(column) == Meaning::kCalendar && !table.is_date(column);
    if (is_calendar || repeats_clock || is_clock(table, column, is_leading, few_rise)) {
      (is_calendar ? table.aside : table.clocks).push_back(column);
      if (rank_as_time(table, column) > 0) candidates.push_back(column);
    } else if (std::ranges::binary_search(measured, column)) {
      is_leading = is_leading && trends[column].whole &&
                   (trends[column].still > 0.5 || trends[column].cyclic > 0.75);
    }
  }
  const std::string& option = table.options.time_column;
  if (!option.empty() && option != "none") {
    table.time = table.column_for("time-column", option);
    table.clocks.push_back(table.time);
  } else if (option.empty() && !candidates.empty()) {
    table.time = std::ranges::max(candidates, {}, [&](int column) {
      return std::tuple(rank_as_time(table, column), trends[column].onward > 0.75,
                        trends[column].even > 0.75, 1 - trends[column].still);
    });
  }
}

}  // namespace noise2net::io::recordings
