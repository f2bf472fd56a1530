#include "io/recordings/rules/rules.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <unordered_map>

#include "noise2net/text/fields.hpp"

namespace noise2net::io::recordings {
namespace {

/// A name that occurs again gets ".1", ".2" and so on, as it does in pandas.
void name_channels(Table& table) {
  Recording& recording = table.recording;
  recording.channels = table.channels();
  std::vector<int> others;
  for (int column = 0; column < std::ssize(recording.names); ++column) {
    if (!std::ranges::binary_search(recording.channels, column)) others.push_back(column);
  }
  if (!others.empty() && !table.is_pivoted) {
    recording.notes.add(
        {NoteKind::kColumnsSetAside, "set aside as time, index or text: {}", table.titles(others)});
  }

  std::unordered_map<std::string, int> copies;
  std::vector<int> doubled;
  for (int i = 0; i < std::ssize(recording.channels); ++i) {
    std::string& name = recording.names[recording.channels[i]];
    if (name.empty()) name = std::to_string(i);
    if (!copies.emplace(name, 0).second) doubled.push_back(recording.channels[i]);
  }
  for (const int column : doubled) {
    std::string& name = recording.names[column];
    const std::string stem = name;
    while (!copies.emplace(name, 0).second) name = fmt::format("{}.{}", stem, ++copies[stem]);
  }
  if (!doubled.empty()) {
    table.note("renamed what had the name of another channel: {}", table.titles(doubled));
  }
}

using Rule = void (*)(Table&);

/// docs/recordings.md describes them in this order. `Outages` follows, as it needs a pass over all
/// values, which the ranks make together.
constexpr std::array<Rule, 7> kRules{
    join_calendar,      // year, month, day and so on make one date
    find_clocks,        // unless `time-column` names the time
    find_keys,          // unless `segment-by` names them
    pivot_long_table,   // one column of values beside a key: `columns` picks it among several
    put_rows_in_order,  // by the keys, and then by the time
    find_segments,      // where a key changes, or the time starts again or leaps
    name_channels,
};

}  // namespace

std::string apply_rules(Recording& recording, const RecordingOptions& options, Spool& spool) {
  Table table{recording, options, spool};
  table.look_at_start();
  for (const Rule rule : kRules) rule(table);
  return table.options.columns;
}

}  // namespace noise2net::io::recordings
