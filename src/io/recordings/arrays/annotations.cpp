// Finds a series' names, times and sampling interval in the file's other arrays.
#include <algorithm>
#include <set>

#include "io/recordings/arrays/container.hpp"
#include "io/recordings/joining.hpp"
#include "io/recordings/rules/vocabulary.hpp"
#include "noise2net/text/fields.hpp"

namespace noise2net::io::recordings {
namespace {

/// Counts the groups that contain both names. The array `name` counts as its attributes' group.
std::ptrdiff_t nearness(const Container& file, std::string_view name, std::string_view other) {
  const std::string within = std::string(name) + file.separator;
  return std::count(within.begin(), std::ranges::mismatch(within, other).in1, file.separator);
}

/// Tells whether `other` lies in the same group as `name`, and is named as a time or a trial.
bool is_column_for(const Container& file, std::string_view name, std::string_view other,
                   const RecordingOptions& options) {
  const std::string_view leaf = file.leaf_of(other);
  const Meaning meaning = meaning_of(leaf);
  return other != name && file.parent_of(other) == file.parent_of(name) &&
         (meaning == Meaning::kTime || meaning == Meaning::kTrial || leaf == options.time_column ||
          std::ranges::count(text::split_fields(options.segment_by, ','), leaf) > 0);
}

}  // namespace

std::vector<std::string> names_beside(const Container& file, std::string_view name, double count) {
  std::vector<std::string> lists;
  for (const auto& [other, list] : file.texts) {
    if (static_cast<double>(list.count) == count) lists.push_back(other);
  }
  for (const StoredArray& array : file.arrays) {
    if (array.long_axes() == 1 && array.size() == count &&
        meaning_of(file.leaf_of(array.name)) == Meaning::kNode) {
      lists.push_back(array.name);
    }
  }
  const auto score = [&](const std::string& other) {
    return std::pair(nearness(file, name, other), lists_names(file.leaf_of(other)));
  };
  std::ranges::stable_sort(lists, std::greater{}, score);
  for (const std::string& other : lists) {
    if (meaning_of(file.leaf_of(other)) == Meaning::kTime) continue;
    std::vector<std::string> names = file.words(other);
    const bool differ = std::set(names.begin(), names.end()).size() == names.size();
    if (differ || lists_names(file.leaf_of(other))) return names;
  }
  return {};
}

std::optional<double> interval_beside(const Container& file, std::string_view name) {
  std::map<std::ptrdiff_t, std::map<int, std::set<double>>> stated;  // [nearness][priority]
  for (const StoredArray& array : file.arrays) {
    const std::string_view leaf = file.leaf_of(array.name);
    if (array.size() != 1 || !interval_from(leaf, 1)) continue;
    if (const auto interval = interval_from(leaf, array.values().front())) {
      // A simulation's dt may be shorter than the time between its samples.
      stated[nearness(file, name, array.name)][leaf == "dt" ? 0 : 1].insert(*interval);
    }
  }
  if (stated.empty()) return std::nullopt;
  const std::set<double>& best = stated.rbegin()->second.rbegin()->second;
  return best.size() == 1 ? std::optional(*best.begin()) : std::nullopt;
}

bool has_nodes_in_rows(const Container& file, const StoredArray& array) {
  if (array.shape.size() != 2 || !array.fields.empty()) return false;
  const auto rows = static_cast<double>(array.shape[array.column_major ? 1 : 0]);
  const auto columns = static_cast<double>(array.shape[array.column_major ? 0 : 1]);
  if (rows >= columns) return false;
  const auto has_times = [&](double count) {
    return std::ranges::any_of(file.arrays, [&](const StoredArray& other) {
      return other.long_axes() == 1 && other.size() == count &&
             meaning_of(file.leaf_of(cell_of(other.name))) == Meaning::kTime;
    });
  };
  if (has_times(rows) || !names_beside(file, array.name, columns).empty()) return false;
  return has_times(columns) || !names_beside(file, array.name, rows).empty();
}

Recording annotated(Recording recording, const Container& file, const std::string& name,
                    const RecordingOptions& options, Spool& spool) {
  if (!recording.named) {
    std::vector<std::string> names =
        names_beside(file, name, static_cast<double>(recording.names.size()));
    recording.named = !names.empty();
    if (recording.named) recording.names = std::move(names);
  }
  const auto samples = static_cast<double>(recording.samples);
  const auto of_one_segment = samples / static_cast<double>(recording.segment_starts.size());
  std::optional<double> interval = interval_beside(file, name);
  std::vector<Recording> parts{std::move(recording)};
  for (const StoredArray& other : file.arrays) {
    if (other.long_axes() != 1 || !is_column_for(file, name, cell_of(other.name), options)) {
      continue;
    }
    const std::string leaf(file.leaf_of(cell_of(other.name)));
    const bool is_time = meaning_of(leaf) == Meaning::kTime;
    if (other.size() == samples && !other.name.ends_with('}')) {
      parts.push_back(side_by_side(file.path, std::array{&other}, {leaf}, spool));
      parts.back().text_columns = {0};
      if (is_time && file.array(file.member(file.parent_of(name), "dt"))) interval.reset();
    } else if (is_time && !interval && other.size() == of_one_segment) {
      const std::vector<double> times = other.values();
      interval = interval_from("interval", (times.back() - times.front()) / (other.size() - 1));
    }
  }
  for (const auto& [other, list] : file.texts) {
    if (static_cast<double>(list.count) == samples && is_column_for(file, name, other, options)) {
      parts.push_back(column_of_texts(std::string(file.leaf_of(other)), list.read()));
    }
  }
  recording = joined(std::move(parts));
  recording.interval = interval;
  return recording;
}

}  // namespace noise2net::io::recordings
