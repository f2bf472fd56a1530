// Finds a series' names, times and sampling interval in the file's other arrays.
#include <algorithm>
#include <numeric>
#include <set>

#include "io/recordings/arrays/container.hpp"
#include "io/recordings/joining.hpp"
#include "io/recordings/rules/pace.hpp"
#include "io/recordings/rules/vocabulary.hpp"
#include "noise2net/text/fields.hpp"

namespace noise2net::io::recordings {
namespace {

/// Counts the groups that contain both names. The array `name` counts as its attributes' group.
std::ptrdiff_t nearness(const Container& file, std::string_view name, std::string_view other) {
  const std::string within = std::string(name) + file.separator;
  return std::count(within.begin(), std::ranges::mismatch(within, other).in1, file.separator);
}

bool is_named_by(const RecordingOptions& options, std::string_view leaf) {
  return leaf == options.time_column ||
         std::ranges::count(text::split_fields(options.segment_by, ','), leaf) > 0;
}

/// Tells whether the list `name` is not known to lie along any axis but `axis`.
bool may_lie_along(const Container& file, const std::string& name, const std::string& axis) {
  const auto axes = file.axes.find(name);
  return axis.empty() || axes == file.axes.end() || axes->second[0] == axis;
}

/// Tells whether `other` may be a further column of the array `name`: a time or a trial beside it.
bool is_column_for(const Container& file, std::string_view name, const std::string& other,
                   const Declaration& declared, const RecordingOptions& options) {
  if (other == declared.time_axis) return true;
  const std::string_view leaf = file.leaf_of(cell_of(other));
  if (cell_of(other) == name || file.parent_of(other) != file.parent_of(name)) return false;
  const Meaning meaning = meaning_of(leaf);
  return is_named_by(options, leaf) ||
         (declared.names.empty() && may_lie_along(file, other, declared.time_axis) &&
          (meaning == Meaning::kTime || meaning == Meaning::kTrial));
}

void add_names(Recording& recording, const Container& file, const std::string& name,
               const Declaration& declared) {
  const std::size_t count = recording.names.size();
  std::vector<std::string> names =
      declared.names.empty()
          ? names_beside(file, name, static_cast<double>(count), declared.node_axis)
          : file.words(declared.names);
  recording.named = names.size() == count;
  if (recording.named) {
    recording.names = std::move(names);
  } else if (!names.empty()) {
    recording.notes.add({NoteKind::kDoubtfulLayout,
                         "{} has {} for {}, so the channels are numbered instead", declared.names,
                         text::counted(std::ssize(names), "name"),
                         text::counted(static_cast<std::int64_t>(count), "channel")});
  }
}

}  // namespace

std::vector<std::string> names_beside(const Container& file, std::string_view name, double count,
                                      const std::string& axis) {
  const auto identifies = [&](const std::string& other) {
    return file.word(file.member(other, "cf_role")) == "timeseries_id";
  };
  std::vector<std::string> lists;
  for (const auto& [other, list] : file.texts) {
    if (static_cast<double>(list.count) == count) lists.push_back(other);
  }
  for (const StoredArray& array : file.arrays) {
    if (array.long_axes() == 1 && array.size() == count &&
        (meaning_of(file.leaf_of(array.name)) == Meaning::kNode || identifies(array.name) ||
         array.name == axis)) {
      lists.push_back(array.name);
    }
  }
  std::erase_if(lists, [&](const std::string& other) { return !may_lie_along(file, other, axis); });
  const auto score = [&](const std::string& other) {
    return std::tuple(nearness(file, name, other), identifies(other),
                      lists_names(file.leaf_of(other)), file.texts.contains(other), other == axis);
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

std::optional<double> spacing_of(const StoredArray& times) {
  if (times.long_axes() != 1 || times.has_unknown_time_unit) return std::nullopt;
  const std::vector<double> values = times.values();
  std::vector<double> steps;
  for (std::size_t t = 1; t < values.size(); ++t) {
    if (values[t] > values[t - 1]) steps.push_back(values[t] - values[t - 1]);
  }
  if (steps.empty()) return std::nullopt;
  std::ranges::sort(steps);
  const double longest = kPause * steps[steps.size() * 99 / 100];  // packets have long steps too
  const auto pauses = std::ranges::upper_bound(steps, longest);
  const double span = values.back() - values.front() - std::accumulate(pauses, steps.end(), 0.0);
  return interval_from("interval",
                       span / (times.size() - 1 - static_cast<double>(steps.end() - pauses)));
}

Recording annotated(Recording recording, const Container& file, const std::string& name,
                    const Declaration& declared, const RecordingOptions& options, Spool& spool) {
  if (!recording.named) add_names(recording, file, name, declared);
  const auto samples = static_cast<double>(recording.samples);
  const auto of_one_segment = samples / static_cast<double>(recording.segment_starts.size());
  const bool has_time_axis =
      file.array(declared.time_axis) != nullptr && file.is_time(declared.time_axis);
  recording.declares_channels = has_time_axis || !declared.names.empty();
  std::optional<double> interval = declared.interval;
  if (declared.names.empty() && file.word(file.member(declared.time_axis, "units")).empty()) {
    interval = interval_beside(file, name);
  }
  std::vector<Recording> parts{std::move(recording)};
  for (const StoredArray& other : file.arrays) {
    if (other.long_axes() != 1 || !is_column_for(file, name, other.name, declared, options)) {
      continue;
    }
    std::string leaf(file.leaf_of(cell_of(other.name)));
    const bool is_time = file.is_time(other.name);
    // The rules know a time by its name.
    if (is_time && meaning_of(leaf) != Meaning::kTime && !is_named_by(options, leaf)) leaf = "time";
    if (other.size() == samples && !other.name.ends_with('}')) {
      parts.push_back(side_by_side(file.path, std::array{&other}, {leaf}, spool));
      parts.back().text_columns = {0};
      if (is_time && file.array(file.member(file.parent_of(name), "dt"))) interval.reset();
    } else if (is_time && !interval && other.size() == of_one_segment) {
      interval = spacing_of(other);
    }
  }
  for (const auto& [other, list] : file.texts) {
    if (static_cast<double>(list.count) == samples &&
        is_column_for(file, name, other, declared, options)) {
      parts.push_back(column_of_texts(std::string(file.leaf_of(other)), list.read()));
    }
  }
  recording = joined(std::move(parts));
  recording.interval = interval;
  return recording;
}

}  // namespace noise2net::io::recordings
