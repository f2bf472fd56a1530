#include <algorithm>
#include <cmath>
#include <utility>

#include "io/recordings/joining.hpp"
#include "io/recordings/rules/pace.hpp"
#include "noise2net/text/fields.hpp"
#include "text/dates.hpp"

namespace noise2net::io::recordings {
namespace {

constexpr double kLongPause = 10 * kPause;

struct Breaks {
  std::vector<std::int64_t> of_keys{};
  std::vector<std::int64_t> restarts{};
  std::vector<std::int64_t> page_headers{};  ///< repeated headers across which the time continues
  std::vector<std::int64_t> pauses{};
  std::vector<std::int64_t> long_pauses{};
  MeanStep mean_step;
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

/// In daily data, such as a market's, weekends and holidays do not count as gaps.
bool is_daily(const Table& table, int clock) {
  return table.is_date(clock) && std::abs(table.trends[clock].tick) > text::kSecondsInDay / 2;
}

/// Headsets number their samples with a few bits, from 0 to about a power of two.
bool has_wrapped(double counter, double previous) {
  const auto is_power = [](double x) { return x >= 128 && x == std::exp2(std::ilogb(x)); };
  return counter == 0 && (is_power(previous + 1) || is_power(previous));
}

Breaks breaks_in(Table& table, Pace pace) {
  Breaks breaks{.mean_step = MeanStep(pace)};
  std::vector<int> columns = table.clocks;
  columns.insert(columns.end(), table.keys.begin(), table.keys.end());
  if (columns.empty()) return breaks;
  std::vector<ClockTracker> trackers;
  trackers.reserve(table.clocks.size());
  for (const int clock : table.clocks) trackers.emplace_back(table.trends[clock]);
  std::vector<double> labels(table.keys.size(), std::nan(""));
  std::vector<double> latest(table.clocks.size());
  const bool has_interval = tells_interval(table);
  for_each_row(table.recording, columns, [&](std::int64_t sample, std::span<const double> row) {
    for (std::size_t i = 0; i < labels.size(); ++i) {
      const double label = row[table.keys[i]];
      if (std::isnan(label) || label == labels[i]) continue;
      if (!std::isnan(std::exchange(labels[i], label))) breaks.of_keys.push_back(sample);
    }
    for (std::size_t i = 0; i < trackers.size(); ++i) {
      const int clock = table.clocks[i];
      const double previous = std::exchange(latest[i], row[clock]);
      if (trackers[i].restarts_at(row[clock]) &&
          !(has_interval && clock != table.time && has_wrapped(row[clock], previous))) {
        breaks.restarts.push_back(sample);
      }
      const double tick = std::abs(table.trends[clock].tick);
      const double ticks = trackers[i].step() / tick;
      const double strides = clock == table.time ? ticks / pace.stride : ticks;
      if (tick > 0 && strides > (is_daily(table, clock) ? kPause : kJump)) {
        table.recording.jumps.push_back(sample);
      }
      if (clock != table.time || tick == 0) continue;
      const double size = std::abs(strides);
      if (size > kPause) {
        (size > kLongPause ? breaks.long_pauses : breaks.pauses).push_back(sample);
      }
      breaks.steps_back += ticks < 0 ? 1 : 0;
      // Mere row numbers would run on across any join.
      if (size <= kJump && (has_interval || tick != 1) &&
          std::ranges::binary_search(table.recording.headers, sample)) {
        breaks.page_headers.push_back(sample);
      }
      breaks.mean_step.add(trackers[i].step(), ticks);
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
  constexpr std::int64_t kShortestSegment = 10;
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
  const bool has_pace =
      tells_interval(table) && table.trends[table.time].tick != 0 && !is_daily(table, table.time);
  const Pace pace = has_pace ? pace_of(table) : Pace{};
  if (pace.stride > 1) {
    table.note("took the long steps of {} for no gaps, as the channels move no farther across them",
               table.title(table.time));
  }
  Breaks breaks = breaks_in(table, pace);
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
        {&recording.headers, "a header or a title stands between rows"}}) {
    if (table.options.segment_by == "none") break;
    std::vector<std::int64_t>& starts = recording.segment_starts;
    const std::size_t before = starts.size();
    starts.insert(starts.end(), samples->begin(), samples->end());
    sort_unique(starts);
    if (starts.size() == before) continue;
    if (table.options.segment_by.empty() &&
        kShortestSegment * std::ssize(starts) > recording.samples && samples != &breaks.of_keys) {
      recording.notes.add({NoteKind::kDoubtfulLayout,
                           "{} so often that the segments have under {} samples, which spoils the "
                           "links; if the recording is continuous, pass `segment-by none`",
                           cause, kShortestSegment});
    } else {
      table.note("began a segment where {}; `segment-by` overrides that", cause);
    }
  }
  sort_unique(recording.jumps);
  if (!recording.interval && !recording.has_unknown_time_unit && tells_interval(table)) {
    // Digits past the seventh are only the rounding errors of large times.
    const auto mean = text::parse_number(fmt::format("{:.7g}", breaks.mean_step.value()));
    recording.interval = interval_from("interval", mean.value_or(0));
  }
}

}  // namespace noise2net::io::recordings
