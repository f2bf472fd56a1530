// A *long table* has a row for each value: a time, the node's name, and the value.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "io/recordings/joining.hpp"
#include "io/recordings/rules/rearranging.hpp"
#include "noise2net/parallel/error.hpp"
#include "noise2net/text/fields.hpp"

namespace noise2net::io::recordings {
namespace {

/// Returns the one channel that `columns` picks, taking it off that list, or else all that vary.
std::vector<int> value_columns(Table& table) {
  const std::vector<int> channels = table.channels();
  std::vector<int> picked;
  std::string rest;
  for (const std::string& item : text::split_fields(table.options.columns, ',')) {
    auto found = std::ranges::find(channels, item,
                                   [&](int column) { return table.recording.names[column]; });
    const std::int64_t number = text::parse_integer(item).value_or(-1);
    if (!table.recording.named && channels.size() > 1 && number >= 0 &&
        number < std::ssize(channels)) {
      found = channels.begin() + number;
    }
    if (found != channels.end()) {
      picked.push_back(*found);
    } else {
      rest += (rest.empty() ? "\"" : ",\"") + item + '"';
    }
  }
  if (picked.size() == 1 && (channels.size() == 1 || rest.empty() || table.recording.named)) {
    table.options.columns = rest;
    return picked;
  }
  std::vector<int> varying = channels;  // a constant column is metadata, such as a gain
  std::erase_if(varying, [&](int column) { return table.trends[column].still == 1; });
  return varying.empty() ? channels : varying;
}

/// With several columns of values, a key marks trials. Throws if it could also name the nodes.
void refuse_if_ambiguous(const Table& table, int key, std::span<const int> values) {
  const auto is_value = [&](int column) {
    return first_word(table.recording.names[column]).starts_with("val");
  };
  const Meaning meaning = table.meaning(key);
  if (meaning == Meaning::kTrial || meaning == Meaning::kCalendar ||
      !table.options.segment_by.empty()) {
    return;
  }
  if (meaning != Meaning::kNode && values.size() != 2 && std::ranges::none_of(values, is_value)) {
    return;
  }
  throw bad_input(
      "{} has several columns of values ({}) for each label in {}; if the labels are the nodes, "
      "pick one column, as in `columns {}`, and if they are trials, pass `segment-by {}`",
      table.recording.source, table.titles(values), table.title(key),
      table.recording.named ? table.title(values[0]) : "0",
      table.recording.named ? table.title(key) : std::to_string(key));
}

struct Nodes {
  std::map<double, int> number_of;
  std::vector<std::string> names;
  std::vector<int> free_keys;  ///< keys that vary within one node's rows, and so mark trials
};

Nodes nodes_in(const Table& table, int column) {
  Nodes nodes;
  const auto texts = table.recording.labels.find(column);
  std::vector<std::vector<double>> first_labels(table.keys.size());
  std::vector<bool> is_free(table.keys.size());
  std::vector<int> columns = table.keys;
  columns.push_back(column);
  for_each_row(table.recording, columns, [&](std::int64_t sample, std::span<const double> row) {
    const double label = row[column];
    if (std::isnan(label) || std::ssize(nodes.names) > Recording::kMaxColumns) {
      throw bad_input("{}: row {} names no node in {}, or there are more than {}",
                      table.recording.source, sample + 1, table.title(column),
                      Recording::kMaxColumns);
    }
    const auto [entry, is_new] = nodes.number_of.try_emplace(label, nodes.names.size());
    if (is_new) {
      nodes.names.push_back(texts == table.recording.labels.end()
                                ? fmt::format("{}", label)
                                : texts->second[static_cast<std::size_t>(label)]);
    }
    for (std::size_t i = 0; i < is_free.size(); ++i) {
      if (is_new) first_labels[i].push_back(row[table.keys[i]]);
      if (first_labels[i][entry->second] != row[table.keys[i]]) is_free[i] = true;
    }
  });
  for (std::size_t i = 0; i < is_free.size(); ++i) {
    const int key = table.keys[i];
    const bool is_other_node = table.meaning(key) == Meaning::kNode && i >= table.given_keys;
    if (is_free[i] && !is_other_node && key != column) nodes.free_keys.push_back(key);
  }
  return nodes;
}

void pivot(Table& table, int node, int value) {
  constexpr double kMostCellsPerRow = 4;
  Recording& recording = table.recording;
  Nodes nodes = nodes_in(table, node);
  int time = table.time;
  const auto rows = static_cast<double>(recording.samples);
  if (time != Table::kNone && table.meaning(time) == Meaning::kNone &&
      table.meaning(node) == Meaning::kNone && !table.is_date(time) &&
      table.options.time_column.empty() && !recording.labels.contains(node) &&
      std::pow(nodes.names.size(), 2) > rows) {
    std::swap(time, node);  // of two columns of counts, the time has the more distinct values
    std::ranges::replace(table.keys, time, node);
    nodes = nodes_in(table, node);
  }
  std::vector<Stamp> stamps = stamps_of(recording, nodes.free_keys, time, node);
  std::vector<Stamp> order = in_order(stamps);
  if (order.size() == stamps.size() && time != Table::kNone &&
      table.meaning(time) == Meaning::kIndex) {
    time = Table::kNone;  // the column only numbers the rows
    stamps = stamps_of(recording, nodes.free_keys, time, node);
    order = in_order(stamps);
  }
  if (static_cast<double>(order.size()) * static_cast<double>(nodes.names.size()) >
          kMostCellsPerRow * rows ||
      (order.size() == stamps.size() && nodes.names.size() > 1)) {
    throw bad_input(
        "{}: the nodes in {} are not sampled at the same times; resample them, or pass "
        "`time-column none` to pair their values in the order of the rows",
        recording.source, table.title(node));
  }
  table.note("a long table: {} names the nodes, and {} has their values", table.title(node),
             table.title(value));
  std::vector<std::string> names{table.titles(nodes.free_keys),
                                 time == Table::kNone ? "" : table.title(time)};
  names.insert(names.end(), nodes.names.begin(), nodes.names.end());
  rearrange(table, stamps, order, names,
            [&](std::span<const double> from, std::span<double> to, Stamp stamp) {
              const int number = nodes.number_of.at(from[node]);
              if (!std::isnan(to[2 + number]) && to[2 + number] != from[value]) {
                throw bad_input(
                    "{}: the node {} has two values at the same time; name the column that tells "
                    "trials apart with `segment-by`, or the time with `time-column`",
                    recording.source, nodes.names[number]);
              }
              to[0] = static_cast<double>(stamp.series);
              if (table.part_key != Table::kNone && !std::isnan(from[table.part_key])) {
                table.part_names.try_emplace(to[0],
                                             table.label(table.part_key, from[table.part_key]));
              }
              to[1] = stamp.time;
              to[2 + number] = from[value];
            });
  const bool has_times = time != Table::kNone && !recording.labels.contains(time);
  recording.date_columns.assign(has_times && table.is_date(time) ? 1 : 0, 1);
  recording.text_columns = {0, 1};
  recording.labels.clear();
  recording.named = true;
  table.keys.assign(nodes.free_keys.empty() ? 0 : 1, 0);
  table.clocks.assign(has_times ? 1 : 0, 1);
  table.time = has_times ? 1 : Table::kNone;
  table.aside.clear();
  table.part_key = std::min(table.part_key, 0);
  recording.covariates.clear();
  table.is_pivoted = true;
}

}  // namespace

void pivot_long_table(Table& table) {
  const auto keys = std::span(table.keys).subspan(table.given_keys);
  if (keys.empty()) return;
  const int node = std::ranges::max(keys, {}, [&](int key) {
    const Meaning meaning = table.meaning(key);
    const auto texts = table.recording.labels.find(key);
    return std::tuple(meaning == Meaning::kNode, meaning != Meaning::kTrial,
                      texts == table.recording.labels.end() ? SIZE_MAX : texts->second.size(), key);
  });
  const std::vector<int> values = value_columns(table);
  if (values.size() == 1) return pivot(table, node, values[0]);
  if (!values.empty()) refuse_if_ambiguous(table, node, values);
  if (!table.options.segment_by.empty()) table.keys.resize(table.given_keys);
}

}  // namespace noise2net::io::recordings
