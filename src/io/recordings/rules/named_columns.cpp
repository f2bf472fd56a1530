// The columns to which the user gives a role: the covariates, and the key of the parts.
#include <algorithm>
#include <array>
#include <numeric>

#include "io/recordings/channels.hpp"
#include "io/recordings/rules/rules.hpp"
#include "noise2net/parallel/error.hpp"
#include "noise2net/text/fields.hpp"

namespace noise2net::io::recordings {
namespace {

/// Resolves a name, a number, or a range of numbers. Returns nothing if there is no such column.
std::vector<int> columns_called(const Recording& recording, const std::string& item) {
  const std::vector<std::string>& names = recording.names;
  if (const auto named = std::ranges::find(names, item); named != names.end()) {
    return {static_cast<int>(named - names.begin())};
  }
  const parallel::Range numbers = numbers_in(item, std::ssize(names));
  std::vector<int> columns(numbers.size());
  std::iota(columns.begin(), columns.end(), static_cast<int>(numbers.begin));
  return columns;
}

}  // namespace

bool names_kind_of_part(std::string_view each) {
  constexpr std::array kKinds{"file", "segment", "trial", "subject", "replica"};
  return std::ranges::count(kKinds, each) > 0;
}

void reserve_covariates(Table& table) {
  std::vector<int>& covariates = table.recording.covariates;
  for (const std::string& item : text::split_fields(table.options.covariates, ',')) {
    for (const int column : columns_called(table.recording, item)) {
      if (std::ranges::count(covariates, column) == 0) covariates.push_back(column);
    }
  }
}

void require_covariates(Table& table) {
  const Recording& recording = table.recording;
  for (const std::string& item : text::split_fields(table.options.covariates, ',')) {
    if (!columns_called(recording, item).empty()) continue;
    if (table.is_pivoted) {
      throw bad_option(
          "`covariates`: {} is a long table with no node '{}'; a covariate needs rows of its own "
          "there, as a node has",
          recording.source, item);
    }
    table.column_for("covariates", item);  // which says what columns there are
  }
  reserve_covariates(table);
  for (const int column : recording.covariates) {
    // Two words, such as on and off, read as 0 and 1.
    const auto words = recording.labels.find(column);
    if (words == recording.labels.end() || words->second.size() <= 2) continue;
    throw bad_option(
        "`covariates`: {} has {} different words; give it as numbers, or as a column of 0 and 1 "
        "for each word",
        table.title(column), words->second.size());
  }
}

void label_parts(Table& table) {
  Recording& recording = table.recording;
  const std::string& each = table.options.each;
  if (each.empty()) return;
  if (table.part_key == Table::kNone) {
    const bool is_clear = each == "file" || each == "segment" || table.keys.empty();
    if (is_clear) return;
    throw bad_option(
        "`each`: {} has no column '{}'; name one of {}, or pass `each segment` or `each file`",
        recording.source, each, table.titles(table.keys));
  }
  if (table.options.segment_by == "none") {
    throw bad_option("`each {}` needs segments, so it does not go with `segment-by none`", each);
  }
  std::string label;  // an empty cell keeps the one before
  for (const std::int64_t start : recording.segment_starts) {
    double value = 0;
    recording.read({start, start + 1}, {table.part_key, table.part_key + 1}, {&value, 1});
    if (!std::isnan(value)) {
      label = table.is_pivoted ? table.part_names[value] : table.label(table.part_key, value);
    }
    recording.part_labels.push_back(label);
  }
}

}  // namespace noise2net::io::recordings
