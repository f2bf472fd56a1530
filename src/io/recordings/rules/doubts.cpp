// Warns where the rules may have misread a table, and only the user can tell.
#include <algorithm>
#include <numeric>
#include <set>

#include "io/recordings/rules/rules.hpp"
#include "noise2net/text/fields.hpp"
#include "text/dates.hpp"
#include "text/numbers.hpp"

namespace noise2net::io::recordings {
namespace {

/// Also finds a number in a wrapper, such as np.float64(1.5).
bool may_be_measured(std::string_view cell) {
  const auto is_digit = [](char letter) { return letter >= '0' && letter <= '9'; };
  for (std::size_t at = 1; at + 1 < cell.size(); ++at) {
    if (cell[at] == '.' && is_digit(cell[at - 1]) && is_digit(cell[at + 1])) return true;
  }
  return text::resembles_number(cell);
}

void warn_of_numbers_as_text(const Table& table) {
  constexpr std::size_t kFewestValues = 5;
  constexpr std::size_t kEnoughLabels = 1000;
  std::vector<int> columns;
  std::string example;
  for (const auto& [column, labels] : table.recording.labels) {
    const Meaning meaning = table.meaning(column);
    const bool has_role = column == table.time || std::ranges::count(table.keys, column) > 0 ||
                          (meaning != Meaning::kNone && !table.recording.names[column].empty());
    if (has_role || labels.size() < kFewestValues) continue;
    const auto last = std::span(labels).last(std::min(labels.size(), kEnoughLabels));
    if (2 * std::ranges::count_if(last, may_be_measured) <= std::ssize(last)) continue;
    const auto shows_cause = [](const std::string& cell) {
      return std::pair(may_be_measured(cell), !text::read_number(cell));
    };
    if (columns.empty()) example = std::ranges::max(last, {}, shows_cause);
    columns.push_back(column);
  }
  if (columns.empty()) return;
  table.recording.notes.add({NoteKind::kDataLeftOut, "left out {}, for cells such as {}",
                             table.titles(columns), text::why_unread(example)});
}

/// Finds a column that goes round a few labels, as the lamps or the sensors of a multiplexer do,
/// while the rows of one label are far more alike than neighbouring rows.
void warn_of_turns(const Table& table) {
  constexpr std::size_t kMostTurns = 16;
  constexpr double kFarMoreAlike = 0.7;
  std::vector<double> rows;
  const std::size_t width = table.trends.size();
  for (int column = 0; column < static_cast<int>(width); ++column) {
    const ColumnTrend& trend = table.trends[column];
    if (trend.cyclic < 0.9 || trend.still > 0.1) continue;
    if (rows.empty()) rows = table.first_rows();
    std::set<double> labels;
    for (std::size_t at = column; at < rows.size() && labels.size() <= kMostTurns; at += width) {
      if (!std::isnan(rows[at])) labels.insert(rows[at]);
    }
    std::vector<std::size_t> all(rows.size() / width);
    std::iota(all.begin(), all.end(), 0);
    if (labels.size() > kMostTurns ||
        !(table.movement(rows, all, labels.size(), all, column) < kFarMoreAlike)) {
      continue;
    }
    return table.recording.notes.add(
        {NoteKind::kDoubtfulLayout,
         "the {} values of {} take turns, and the channels' levels change with them; if each is a "
         "recording of its own, pass `segment-by {}`",
         labels.size(), table.title(column),
         table.recording.named ? table.title(column) : std::to_string(column)});
  }
}

void warn_of_dates_as_names(const Table& table) {
  const Recording& recording = table.recording;
  const auto is_date = [&](int column) {
    const std::optional<text::Date> date = text::parse_date(recording.names[column]);
    return date && (date->year != 0 || date->seconds > 0) &&
           !text::parse_number(recording.names[column]);
  };
  if (recording.channels.size() < 2 || !std::ranges::all_of(recording.channels, is_date)) return;
  table.recording.notes.add({NoteKind::kDoubtfulLayout,
                             "the channels are called like dates, such as {}; if the nodes are the "
                             "rows, pass `transpose`",
                             recording.names[recording.channels[0]]});
}

}  // namespace

void warn_of_doubts(const Table& table) {
  if (table.options.columns.empty()) warn_of_numbers_as_text(table);
  if (table.options.segment_by.empty() && !table.recording.declares_channels) warn_of_turns(table);
  if (!table.options.transpose) warn_of_dates_as_names(table);
}

}  // namespace noise2net::io::recordings
