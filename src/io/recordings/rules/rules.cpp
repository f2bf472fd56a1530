#include "io/recordings/rules/rules.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <unordered_map>

#include "io/recordings/joining.hpp"

namespace noise2net::io::recordings {
namespace {

/// A name that occurs again gets ".1", ".2" and so on, as it does in pandas.
void name_channels(Table& table) {
  Recording& recording = table.recording;
  recording.channels = table.channels();
  std::vector<int> others;
  std::ranges::set_difference(all_columns(recording), recording.channels,
                              std::back_inserter(others));
  std::erase_if(others,
                [&](int column) { return std::ranges::count(recording.covariates, column) > 0; });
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

}  // namespace

std::string apply_rules(Recording& recording, const RecordingOptions& options, Spool& spool) {
  Table table{recording, options, spool};
  table.measure_trends();
  // docs/reference/recordings.md describes the rules in this order. The search for `Outages` comes
  // later, because it needs a pass over all values, which the ranks make together.
  reserve_covariates(table);   // the columns that `covariates` names
  match_matrix_labels(table);  // if the rows are called like the columns
  join_calendar(table);        // year, month, day and so on make one date
  find_clocks(table);          // unless `time-column` names the time
  find_keys(table);            // unless `segment-by` names them
  pivot_long_table(table);     // if there is one column of values beside a key
  require_covariates(table);   // which a long table has among its nodes
  put_rows_in_order(table);    // by the keys, and then by the time
  find_segments(table);        // where a key changes, or the time starts again or leaps
  label_parts(table);
  name_channels(table);
  warn_of_doubts(table);
  return table.options.columns;
}

}  // namespace noise2net::io::recordings
