#include <algorithm>

#include "io/recordings/rules/rearranging.hpp"
#include "noise2net/parallel/error.hpp"
#include "text/labels.hpp"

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

void match_matrix_labels(Table& table) {
  Recording& recording = table.recording;
  const std::int64_t rows = recording.samples;
  if (!recording.named || rows < 2 || rows + 1 != std::ssize(recording.names)) return;
  std::vector<double> codes(rows);
  recording.read({0, rows}, {0, 1}, codes);
  const auto texts = recording.labels.find(0);
  std::vector<std::string> labels;
  for (const double code : codes) {
    if (!std::isfinite(code)) return;
    labels.push_back(table.label(0, code));
  }
  const auto columns = std::span(recording.names).subspan(1);
  const std::vector<int> places = text::places_of(labels, columns);
  const auto unmatched = std::ranges::count(places, -1);
  if (unmatched > 0) {
    const bool mostly_match = texts != recording.labels.end() && 2 * unmatched < rows;
    if (!mostly_match || text::are_respelt(labels, columns)) return;
    throw bad_input("{} is a square table, but its row {} has no column of that name",
                    recording.source, labels[std::ranges::find(places, -1) - places.begin()]);
  }
  recording.declares_channels = true;
  if (recording.text_columns.empty() || recording.text_columns[0] != 0) {
    recording.text_columns.insert(recording.text_columns.begin(), 0);
  }
  table.aside.push_back(0);
  if (std::ranges::is_sorted(places)) return;
  std::vector<Stamp> stamps(rows);
  for (std::int64_t row = 0; row < rows; ++row) stamps[row] = {places[row], 0};
  sort_rows(table, stamps);
  table.note("put the rows in the order of the columns, by their labels");
}

void put_rows_in_order(Table& table) {
  const auto alternates = [&](int key) { return table.trends[key].still < 0.6; };
  if (std::ranges::any_of(table.keys, alternates)) {
    sort_rows(table, stamps_of(table.recording, table.keys, Table::kNone));
    table.note("gathered the rows of each {}; `segment-by` overrides that",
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
