#include <algorithm>
#include <unordered_set>
#include <utility>

#include "io/recordings/joining.hpp"
#include "io/recordings/rules/rules.hpp"
#include "noise2net/text/fields.hpp"

namespace noise2net::io::recordings {
namespace {

/// A column that may be a key, with statistics of its labels over the whole file.
struct Candidate {
  int column;
  bool is_named_key;  ///< its name says that it is a key, and its values fit that
  bool alternates;    ///< its labels alternate while the time stays the same
  bool may_divide;    ///< it may mark blocks of rows: it is text, a year, or before the channels
  std::unordered_set<double> labels{};
  double latest = std::nan("");
  std::int64_t changes = 0;
  std::int64_t last_change = 0;
  std::int64_t shortest_block = INT64_MAX;  ///< in rows, among the blocks before `last_change`
  std::int64_t changes_with_time = 0;       ///< changes at which the time restarts too
};

std::vector<Candidate> candidates_in(const Table& table) {
  std::vector<Candidate> candidates;
  const std::vector<int> channels = table.channels();
  const bool has_time = table.time != Table::kNone;
  // Rows often share a time if they belong to different series.
  const bool time_repeats = has_time && table.trends[table.time].still > 0.4;
  const bool rows_are_mixed = time_repeats || (has_time && table.trends[table.time].onward <= 0.75);
  bool is_leading = true;
  for (int column = 0; column < std::ssize(table.trends); ++column) {
    const ColumnTrend& trend = table.trends[column];
    const Meaning meaning = table.meaning(column);
    const bool is_year = first_word(table.recording.names[column]) == "year" && has_time &&
                         !table.is_date(table.time);
    if (column == table.time || table.is_date(column) || table.is_declared_channel(column) ||
        (meaning == Meaning::kCalendar && !is_year) || meaning == Meaning::kRemark ||
        meaning == Meaning::kTime) {
      continue;
    }
    const bool is_text = table.recording.labels.contains(column);
    const bool is_named =
        meaning == Meaning::kTrial || meaning == Meaning::kId || meaning == Meaning::kNode;
    const bool alternates = trend.still < 0.6 && (is_text || trend.cyclic > 0.75);
    const bool has_blocks = trend.still > 0.5 && (trend.whole || meaning == Meaning::kTrial ||
                                                  std::ranges::count(table.clocks, column) > 0);
    const bool is_named_key =
        is_named && (alternates || has_blocks || (trend.whole && rows_are_mixed));
    const bool interleaves = alternates && time_repeats;
    if (is_named_key || interleaves || is_text || (has_blocks && (is_leading || has_time))) {
      candidates.push_back({column, is_named_key, interleaves, is_text || is_leading || is_year});
    } else if (std::ranges::binary_search(channels, column)) {
      is_leading = false;
    }
  }
  return candidates;
}

void scan_labels(const Table& table, std::vector<Candidate>& candidates) {
  constexpr std::size_t kMostLabels = 2'000'000;  // for all candidates together
  std::vector<int> columns(candidates.size());
  std::ranges::transform(candidates, columns.begin(), &Candidate::column);
  const bool has_time = table.time != Table::kNone;
  if (has_time) columns.push_back(table.time);
  ClockTracker tracker(has_time ? table.trends[table.time] : ColumnTrend{});
  for_each_row(table.recording, columns, [&](std::int64_t sample, std::span<const double> row) {
    const bool restarts = has_time && tracker.restarts_at(row[table.time]);
    for (Candidate& key : candidates) {
      const double label = row[key.column];
      if (std::isnan(label) || label == key.latest) continue;
      if (key.labels.size() < kMostLabels / candidates.size() + 2) key.labels.insert(label);
      if (std::isnan(std::exchange(key.latest, label))) continue;
      ++key.changes;
      key.shortest_block =
          std::min(key.shortest_block, sample - std::exchange(key.last_change, sample));
      key.changes_with_time += restarts ? 1 : 0;
    }
  });
}

}  // namespace

void find_keys(Table& table) {
  constexpr std::int64_t kShortestBlock = 20;
  const std::string& option = table.options.segment_by;
  if (option != "none") {
    for (const std::string& item : text::split_fields(option, ',')) {
      table.keys.push_back(table.column_for("segment-by", item));
    }
  }
  if (const std::string& each = table.options.each;
      !each.empty() &&
      (!names_kind_of_part(each) || std::ranges::count(table.recording.names, each) > 0)) {
    table.part_key = table.column_for("each", each);
    if (std::ranges::count(table.keys, table.part_key) == 0) table.keys.push_back(table.part_key);
    std::erase(table.clocks, table.part_key);
  }
  table.given_keys = table.keys.size();
  if (table.options.time_column.empty() && std::ranges::count(table.keys, table.time) > 0) {
    table.time = Table::kNone;
    for (const int clock : table.clocks) {
      if (std::ranges::count(table.keys, clock) == 0) table.time = clock;
    }
  }
  std::vector<Candidate> candidates = candidates_in(table);
  if (!candidates.empty()) scan_labels(table, candidates);
  const std::int64_t rows = table.recording.samples;
  std::vector<int> found;
  for (const Candidate& key : candidates) {
    const std::int64_t labels = std::ssize(key.labels);
    const bool divides = key.may_divide && key.changes + 1 == labels &&
                         rows >= kShortestBlock * labels &&
                         std::min(key.shortest_block, rows - key.last_change) > 1;
    // Exclude a counter that wraps around: it has far more values than there are rows per time.
    const bool interleaves =
        key.alternates && static_cast<double>(labels) * (1 - table.trends[table.time].still) < 4;
    const bool is_key =
        labels > 1 && 2 * labels <= rows &&
        (key.is_named_key || interleaves || divides || key.changes_with_time == key.changes);
    if (is_key || key.is_named_key) table.aside.push_back(key.column);
    if (is_key) found.push_back(key.column);
  }
  // A single column of values must be a long table, so look for text that names its nodes.
  const bool is_long = table.channels().size() == 1;
  for (const Candidate& key : candidates) {
    const bool recurs = key.labels.size() > 1 && 2 * std::ssize(key.labels) <= rows;
    if (is_long && found.empty() && recurs && table.recording.labels.contains(key.column)) {
      found.push_back(key.column);
    }
  }
  // If no key was found, a rarely changing year or unrecognised clock is taken as the trial number.
  if (found.empty() && table.options.time_column.empty() && table.time != Table::kNone &&
      !table.is_date(table.time) && table.trends[table.time].still > 0.95) {
    const bool is_year = first_word(table.recording.names[table.time]) == "year";
    if (is_year || table.meaning(table.time) == Meaning::kNone) {
      found.push_back(std::exchange(table.time, Table::kNone));
    }
  }
  for (const int column : found) {
    std::erase(table.clocks, column);
    table.aside.push_back(column);
    const bool may_be_node = is_long || table.meaning(column) == Meaning::kNode;
    if ((option.empty() || may_be_node) && std::ranges::count(table.keys, column) == 0) {
      table.keys.push_back(column);
    }
  }
}

}  // namespace noise2net::io::recordings
