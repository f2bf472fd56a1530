#include <algorithm>
#include <cmath>
#include <unordered_set>
#include <utility>

#include "io/recordings/joining.hpp"
#include "io/recordings/rules/rules.hpp"
#include "noise2net/text/fields.hpp"

namespace noise2net::io::recordings {
namespace {

/// How a column that may be a key behaves in the whole file.
struct Candidate {
  int column;
  bool is_sure;      ///< by its name
  bool takes_turns;  ///< while the time stands still
  bool may_divide;   ///< it is text, or comes before the channels
  std::unordered_set<double> labels{};
  double latest = std::nan("");
  std::int64_t changes = 0;
  std::int64_t last_change = 0;
  std::int64_t shortest_block = INT64_MAX;  ///< before that change
  std::int64_t changes_with_time = 0;       ///< at a restart of the time
};

std::vector<Candidate> candidates_in(const Table& table) {
  std::vector<Candidate> candidates;
  const std::vector<int> channels = table.channels();
  const bool rows_are_mixed = table.time_repeats() || (table.time != Table::kNone &&
                                                       table.courses[table.time].onward <= 0.75);
  bool is_leading = true;
  for (int column = 0; column < std::ssize(table.courses); ++column) {
    const Course& course = table.courses[column];
    const Meaning meaning = table.meaning(column);
    const bool is_year = first_word(table.recording.names[column]) == "year" &&
                         table.time != Table::kNone && !table.is_date(table.time);
    if (column == table.time || table.is_date(column) ||
        (meaning == Meaning::kCalendar && !is_year) || meaning == Meaning::kRemark ||
        meaning == Meaning::kTime) {
      continue;
    }
    const bool is_text = table.recording.labels.contains(column);
    const bool is_named =
        meaning == Meaning::kTrial || meaning == Meaning::kId || meaning == Meaning::kNode;
    const bool takes_turns = course.still < 0.6 && (is_text || course.cyclic > 0.75);
    const bool has_blocks = course.still > 0.5 && (course.whole || meaning == Meaning::kTrial ||
                                                   std::ranges::count(table.clocks, column) > 0);
    const bool is_sure =
        is_named && (takes_turns || has_blocks || (course.whole && rows_are_mixed));
    const bool interleaves = takes_turns && table.time_repeats();
    if (is_sure || interleaves || is_text ||
        (has_blocks && (is_leading || table.time != Table::kNone))) {
      candidates.push_back({column, is_sure, interleaves, is_text || is_leading || is_year});
    } else if (std::ranges::binary_search(channels, column)) {
      is_leading = false;
    }
  }
  return candidates;
}

void survey(const Table& table, std::vector<Candidate>& candidates) {
  constexpr std::size_t kMostLabels = 2'000'000;  // for all candidates together
  std::vector<int> columns(candidates.size());
  std::ranges::transform(candidates, columns.begin(), &Candidate::column);
  const bool has_time = table.time != Table::kNone;
  if (has_time) columns.push_back(table.time);
  ClockWatch watch(has_time ? table.courses[table.time] : Course{});
  for_each_row(table.recording, columns, [&](std::int64_t sample, std::span<const double> row) {
    const bool restarts = has_time && watch.restarts_at(row[table.time]);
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
  if (table.options.time_column.empty() && std::ranges::count(table.keys, table.time) > 0) {
    table.time = Table::kNone;
    for (const int clock : table.clocks) {
      if (std::ranges::count(table.keys, clock) == 0) table.time = clock;
    }
  }
  std::vector<Candidate> candidates = candidates_in(table);
  if (!candidates.empty()) survey(table, candidates);
  const std::int64_t rows = table.recording.samples;
  std::vector<int> found;
  for (const Candidate& key : candidates) {
    const std::int64_t labels = std::ssize(key.labels);
    const bool divides = key.may_divide && key.changes + 1 == labels &&
                         rows >= kShortestBlock * labels &&
                         std::min(key.shortest_block, rows - key.last_change) > 1;
    // A counter that wraps has far more values than a coarse time stamp has rows.
    const bool interleaves =
        key.takes_turns && static_cast<double>(labels) * (1 - table.courses[table.time].still) < 4;
    const bool is_key =
        labels > 1 && 2 * labels <= rows &&
        (key.is_sure || interleaves || divides || key.changes_with_time == key.changes);
    if (is_key || key.is_sure) table.aside.push_back(key.column);
    if (is_key) found.push_back(key.column);
  }
  // A lone column of values is of no use unless some text names its nodes.
  const bool is_long = table.channels().size() == 1;
  for (const Candidate& key : candidates) {
    const bool recurs = key.labels.size() > 1 && 2 * std::ssize(key.labels) <= rows;
    if (is_long && found.empty() && recurs && table.recording.labels.contains(key.column)) {
      found.push_back(key.column);
    }
  }
  // A year, or a count without a name, that stands still beside no other key numbers the trials.
  if (found.empty() && table.options.time_column.empty() && table.time != Table::kNone &&
      !table.is_date(table.time) && table.courses[table.time].still > 0.95) {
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
