#include <algorithm>
#include <cmath>
#include <utility>

#include "io/recordings/joining.hpp"
#include "io/recordings/rules/rules.hpp"
#include "noise2net/parallel/error.hpp"
#include "noise2net/text/fields.hpp"
#include "text/dates.hpp"

namespace noise2net::io::recordings {
namespace {

// In ticks of a clock.
constexpr double kJump = 1.75;
constexpr double kPause = 10;
constexpr double kLongPause = 100;

struct Breaks {
  std::vector<std::int64_t> of_keys;
  std::vector<std::int64_t> restarts;
  std::vector<std::int64_t> page_headers;  ///< across which the time runs on
  std::vector<std::int64_t> pauses;
  std::vector<std::int64_t> long_pauses;
  double usual_time = 0;  ///< the sum of the time's steps that are no jumps
  double usual_steps = 0;
  std::int64_t steps_back = 0;
};

/// Counts of samples, and texts that were only numbered, say nothing of the time.
bool tells_interval(const Table& table) {
  if (table.time == Table::kNone || table.recording.labels.contains(table.time)) return false;
  const Meaning meaning = table.meaning(table.time);
  const Course& course = table.courses[table.time];
  return !table.options.time_column.empty() || table.is_date(table.time) ||
         meaning == Meaning::kTime ||
         ((meaning == Meaning::kNone || meaning == Meaning::kIndex) && !course.whole &&
          course.even > 0.75);
}

Breaks breaks_in(Table& table) {
  Breaks breaks;
  std::vector<int> columns = table.clocks;
  columns.insert(columns.end(), table.keys.begin(), table.keys.end());
  if (columns.empty()) return breaks;
  std::vector<ClockWatch> watches;
  watches.reserve(table.clocks.size());
  for (const int clock : table.clocks) watches.emplace_back(table.courses[clock]);
  std::vector<double> labels(table.keys.size(), std::nan(""));
  for_each_row(table.recording, columns, [&](std::int64_t sample, std::span<const double> row) {
    for (std::size_t i = 0; i < labels.size(); ++i) {
      const double label = row[table.keys[i]];
      if (std::isnan(label) || label == labels[i]) continue;
      if (!std::isnan(std::exchange(labels[i], label))) breaks.of_keys.push_back(sample);
    }
    for (std::size_t i = 0; i < watches.size(); ++i) {
      const int clock = table.clocks[i];
      if (watches[i].restarts_at(row[clock])) breaks.restarts.push_back(sample);
      const double tick = std::abs(table.courses[clock].tick);
      const double ticks = watches[i].step() / tick;
      // Weekends and holidays are no gaps in a market's days.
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
      breaks.usual_time += size <= kJump ? watches[i].step() : 0;
      breaks.usual_steps += size <= kJump ? 1 : 0;
    }
  });
  return breaks;
}

void make_set(std::vector<std::int64_t>& samples) {
  std::ranges::sort(samples);
  samples.erase(std::unique(samples.begin(), samples.end()), samples.end());
}

}  // namespace

void find_segments(Table& table) {
  constexpr std::int64_t kShortestSession = 64;
  Recording& recording = table.recording;
  // Hours and days start again all the time, but years do not.
  if (table.time != Table::kNone && first_word(recording.names[table.time]) == "year") {
    table.clocks.push_back(table.time);
  }
  table.aside.insert(table.aside.end(), table.clocks.begin(), table.clocks.end());
  // The row numbers of a file that has been sorted, for one, no longer count anything.
  std::erase_if(table.clocks, [&](int clock) {
    return table.courses[clock].onward <= 0.75 && table.courses[clock].cyclic <= 0.75;
  });
  std::ranges::sort(table.clocks);
  table.clocks.erase(std::unique(table.clocks.begin(), table.clocks.end()), table.clocks.end());
  Breaks breaks = breaks_in(table);
  if (10 * breaks.steps_back > recording.samples) {
    table.note("{} runs backwards in {} rows, which would reverse directions; sort the file",
               table.title(table.time), breaks.steps_back);
  }
  // Frequent pauses are the habit of the clock, as when 10:59 is written as 1059.
  if (kShortestSession * std::ssize(breaks.pauses) > recording.samples) breaks.pauses.clear();
  breaks.pauses.insert(breaks.pauses.end(), breaks.long_pauses.begin(), breaks.long_pauses.end());
  if (table.options.time_column == "none") {
    breaks.restarts.clear();
    recording.jumps.clear();
  }
  make_set(recording.segment_starts);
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
    make_set(starts);
    if (starts.size() > before) {
      table.note("began a segment where {}; `segment-by` says otherwise", cause);
    }
  }
  make_set(recording.jumps);
  if (!recording.interval && tells_interval(table)) {
    // Further digits are the rounding of large times.
    const auto mean =
        text::parse_number(fmt::format("{:.7g}", breaks.usual_time / breaks.usual_steps));
    recording.interval = interval_from("interval", mean.value_or(0));
  }
}

}  // namespace noise2net::io::recordings
