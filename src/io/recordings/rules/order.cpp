#include <algorithm>

#include "io/recordings/rules/rearranging.hpp"

namespace noise2net::io::recordings {
namespace {

/// Returns false, and changes nothing, if two rows have the same stamp.
bool sort_rows(Table& table, const std::vector<Stamp>& stamps) {
  const std::vector<Stamp> order = in_order(stamps);
  if (order.size() < stamps.size()) return false;
  rearrange(table, stamps, order, table.recording.names,
            [](std::span<const double> from, std::span<double> to, Stamp) {
              std::ranges::copy(from, to.begin());
            });
  return true;
}

void reverse_rows(Table& table) {
  Recording& recording = table.recording;
  const std::vector<std::int64_t> starts = recording.segment_starts;
  const std::vector<std::int64_t> headers = recording.headers;
  std::vector<Stamp> stamps(recording.samples);
  for (std::int64_t row = 0; row < recording.samples; ++row) stamps[row] = {-row, 0};
  sort_rows(table, stamps);
  for (const std::int64_t start : std::span(starts).subspan(1)) {
    recording.segment_starts.push_back(recording.samples - start);
  }
  for (const std::int64_t row : headers) recording.headers.push_back(recording.samples - row);
  std::ranges::reverse(recording.headers);
}

}  // namespace

void put_rows_in_order(Table& table) {
  const auto alternates = [&](int key) { return table.trends[key].still < 0.6; };
  if (std::ranges::any_of(table.keys, alternates)) {
    sort_rows(table, stamps_of(table.recording, table.keys, Table::kNone));
    table.note("gathered the rows of each {}; `segment-by` says otherwise",
               table.titles(table.keys));
  }
  const int time = table.time;
  if (time == Table::kNone) return;
  const Meaning meaning = table.meaning(time);
  const bool is_given = !table.options.time_column.empty();
  if (table.recording.labels.contains(time)) {
    table.note("kept the order of the rows, as the times in {} are in no known form",
               table.title(time));
  } else if (table.trends[time].onward <= 0.75) {
    const bool may_sort = is_given || meaning == Meaning::kTime || table.is_date(time);
    if (!may_sort || table.trends[time].cyclic > 0.75) return;
    if (sort_rows(table, stamps_of(table.recording, table.keys, time))) {
      return table.note("sorted the rows by {}; `time-column none` keeps their order",
                        table.title(time));
    }
    table.note(
        "kept the order of the rows, as {} is neither in order nor unique; if they are of "
        "several trials, pass `segment-by`",
        table.title(time));
  } else if (table.trends[time].tick < 0) {
    // An age may fall as time goes on, and so may a temperature T.
    const bool is_even = table.trends[time].even > 0.75;
    const bool is_doubtful = meaning == Meaning::kNone
                                 ? table.recording.named || !is_even
                                 : table.recording.names[time] == "T" && !is_even;
    if (is_doubtful && !is_given && !table.is_date(time)) {
      return table.note(
          "kept the order of the rows, although {} falls; if that is the time, pass `time-column`",
          table.title(time));
    }
    reverse_rows(table);
    table.note("reversed the rows, as {} falls; `time-column none` keeps their order",
               table.title(time));
  }
}

}  // namespace noise2net::io::recordings
