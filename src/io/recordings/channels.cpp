#include "io/recordings/channels.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "noise2net/parallel/error.hpp"
#include "noise2net/text/fields.hpp"

namespace noise2net::io::recordings {
namespace {

/// Resolves `item` as a name, which may restore a column taken for a time, or else as numbers.
std::vector<int> columns_meant(const Recording& recording, const std::string& item) {
  std::vector<int> columns;
  for (int column = 0; column < std::ssize(recording.names); ++column) {
    if (recording.names[column] == item &&
        std::ranges::count(recording.text_columns, column) == 0) {
      columns.push_back(column);
    }
  }
  if (!columns.empty()) return columns;
  const parallel::Range numbers = numbers_in(item, std::ssize(recording.channels));
  if (numbers.size() == 0) {
    throw bad_option("`columns`: {} has no channel '{}'; its channels are {}, or by number 0-{}",
                     recording.source, item, text::first_few(channel_names(recording)),
                     std::ssize(recording.channels) - 1);
  }
  return {recording.channels.begin() + numbers.begin, recording.channels.begin() + numbers.end};
}

}  // namespace

parallel::Range numbers_in(const std::string& item, std::int64_t count) {
  const std::size_t dash = item.find('-');
  const auto first = text::parse_integer(item.substr(0, dash));
  const auto last = text::parse_integer(item.substr(dash + 1));
  if (!first || !last || *first > *last || *last >= count) return {};
  return {*first, *last + 1};
}

std::vector<std::string> channel_names(const Recording& recording) {
  std::vector<std::string> names;
  for (const int column : recording.channels) names.push_back(recording.names[column]);
  return names;
}

void choose_channels(Recording& recording, std::string_view list) {
  std::set<int> chosen;
  for (const std::string& item : text::split_fields(list, ',')) {
    for (const int column : columns_meant(recording, item)) chosen.insert(column);
  }
  for (const int column : recording.covariates) chosen.erase(column);
  recording.channels.assign(chosen.begin(), chosen.end());
}

void match_channels(Recording& recording, const Recording& first) {
  const std::vector<std::string> wanted = channel_names(first);
  const std::vector<std::string> names = channel_names(recording);
  if (names == wanted) return;
  if (names.size() != wanted.size()) {
    throw bad_input("{} has {} channels and {} has {}; choose common ones with `columns`",
                    first.source, wanted.size(), recording.source, names.size());
  }
  if (!recording.named || !first.named) {
    recording.notes.add(
        {NoteKind::kFileLayout, "a file without names was matched to the others by position"});
    return;
  }
  std::map<std::string, int> column_of;
  for (const int column : recording.channels) column_of[recording.names[column]] = column;
  for (std::size_t i = 0; i < wanted.size(); ++i) {
    const auto entry = column_of.extract(wanted[i]);
    if (!entry) {
      throw bad_input(
          "{} has no match for the channel '{}' of {}; choose common ones with `columns`",
          recording.source, wanted[i], first.source);
    }
    recording.channels[i] = entry.mapped();
  }
}

}  // namespace noise2net::io::recordings
