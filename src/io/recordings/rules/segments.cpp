#include <algorithm>
#include <utility>

#include "io/recordings/joining.hpp"
#include "io/recordings/rules/rules.hpp"
#include "noise2net/text/fields.hpp"
#include "text/dates.hpp"

namespace noise2net::io::recordings {
namespace {

// Lengths of gaps, in units of a clock's usual step.
constexpr double kJump = 1.75;
constexpr double kPause = 10;
constexpr double kLongPause = 100;

struct Breaks {
  std::vector<std::int64_t> of_keys;
  std::vector<std::int64_t> restarts;
  std::vector<std::int64_t> page_headers;  ///< repeated headers across which the time continues
  std::vector<std::int64_t> pauses;
  std::vector<std::int64_t> long_pauses;
  double usual_time = 0;  ///< the sum of the time's steps that are no jumps
  double usual_steps = 0;
  std::int64_t steps_back = 0;
};

/// Tells whether the time column gives the sampling interval, which counters and labels do not.
bool tells_interval(const Table& table) {
  if (table.time == Table::kNone || table.recording.labels.contains(table.time)) return false;
  const Meaning meaning = table.meaning(table.time);
  const ColumnTrend& trend = table.trends[table.time];
  return !table.options.time_column.empty() || table.is_date(table.time) ||
         meaning == Meaning::kTime ||
         ((meaning == Meaning::kNone || meaning == Meaning::kIndex) && !trend.whole &&
          trend.even > 0.75);
}

Breaks breaks_in(Table& table) {
  Breaks breaks;
  std::vector<int> columns = table.clocks;
  columns.insert(columns.end(), table.keys.begin(), table.keys.end());
  if (columns.empty()) return breaks;
  std::vector<ClockTracker> trackers;
  trackers.reserve(table.clocks.size());
  for (const int clock : table.clocks) trackers.emplace_back(table.trends[clock]);
  std::vector<double> labels(table.keys.size(), std::nan(""));
  for_each_row(table.recording, columns, [&](std::int64_t sample, std::span<const double> row) {
    for (std::size_t i = 0; i < labels.size(); ++i) {
      const double label = row[table.keys[i]];
      if (std::isnan(label) || label == labels[i]) continue;
      if (!std::isnan(std::exchange(labels[i], label))) breaks.of_keys.push_back(sample);
    }
    for (std::size_t i = 0; i < trackers.size(); ++i) {
      const int clock = table.clocks[i];
      if (trackers[i].restarts_at(row[clock])) breaks.restarts.push_back(sample);
      const double tick = std::abs(table.trends[clock].tick);
      const double ticks = trackers[i].step() / tick;
      // In daily data, such as a market's, weekends and holidays do not count as gaps.
      const bool is_daily = table.is_date(clock) && tick > text::kSecondsInDay / 2;
      if (tick > 0 && ticks > (is_daily ? kPause : kJump)) table.recording.jumps.push_back(sample);
      if (clock != table.time || tick == 0) continue;
      const double size = std::abs(ticks);
      if (size > kPause) {
        (size > kLongPause ? breaks.long_pauses : breaks.pauses).push_back(sample);
      }
      breaks.steps_back += ticks < 0 ? 1 : 0;
      if (size <= kJump && std::ranges::binary_search(table.recording.headers, sample) &&
          tells_interval(table)) {
        breaks.page_headers.push_back(sample);
      }
      breaks.usual_time += size <= kJump ? trackers[i].step() : 0;
      breaks.usual_steps += size <= kJump ? 1 : 0;
    }
  });
  return breaks;
}

void sort_unique(auto& items) {
  std::ranges::sort(items);
  items.erase(std::unique(items.begin(), items.end()), items.end());
}

}  // namespace

void find_segments(Table& table) {
  constexpr std::int64_t kShortestSession = 64;
  Recording& recording = table.recording;
  // Of the calendar's columns, only the year can show a restart, since the others wrap around.
  if (table.time != Table::kNone && first_word(recording.names[table.time]) == "year") {
    table.clocks.push_back(table.time);
  }
  table.aside.insert(table.aside.end(), table.clocks.begin(), table.clocks.end());
  // Ignore clocks that are out of order, such as the old row numbers of a sorted file.
  std::erase_if(table.clocks, [&](int clock) {
    return table.trends[clock].onward <= 0.75 && table.trends[clock].cyclic <= 0.75;
  });
  sort_unique(table.clocks);
  Breaks breaks = breaks_in(table);
  if (10 * breaks.steps_back > recording.samples) {
    table.note("{} runs backwards in {} rows, which would reverse directions; sort the file",
               table.title(table.time), breaks.steps_back);
  }
  // Frequent pauses come from the clock's notation, as when 10:59 is written as 1059.
  if (kShortestSession * std::ssize(breaks.pauses) > recording.samples) breaks.pauses.clear();
  breaks.pauses.insert(breaks.pauses.end(), breaks.long_pauses.begin(), breaks.long_pauses.end());
  if (table.options.time_column == "none") {
    breaks.restarts.clear();
    recording.jumps.clear();
  }
  sort_unique(recording.segment_starts);
  std::erase_if(recording.headers, [&](std::int64_t row) {
    return std::ranges::binary_search(breaks.page_headers, row);
  });
  for (const auto& [samples, cause] :
       {std::pair{&breaks.of_keys, table.titles(table.keys) + " changes"},
        {&breaks.restarts, "a time or an index starts again"},
        {&breaks.pauses, "the time leaps"},
        {&recording.headers, "the header is repeated"}}) {
    if (table.options.segment_by == "none") break;
    std::vector<std::int64_t>& starts = recording.segment_starts;
    const std::size_t before = starts.size();
    starts.insert(starts.end(), samples->begin(), samples->end());
    sort_unique(starts);
    if (starts.size() > before) {
      table.note("began a segment where {}; `segment-by` says otherwise", cause);
    }
  }
  sort_unique(recording.jumps);
  if (!recording.interval && tells_interval(table)) {
    // Digits past the seventh are only the rounding errors of large times.
    const auto mean =
        text::parse_number(fmt::format("{:.7g}", breaks.usual_time / breaks.usual_steps));
    recording.interval = interval_from("interval", mean.value_or(0));
  }
}

}  // namespace noise2net::io::recordings
