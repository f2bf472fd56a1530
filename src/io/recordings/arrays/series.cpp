// Finds the series among the arrays of a file.
#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "io/recordings/arrays/container.hpp"
#include "io/recordings/joining.hpp"
#include "io/recordings/rules/vocabulary.hpp"
#include "noise2net/parallel/error.hpp"
#include "noise2net/text/fields.hpp"

namespace noise2net::io::recordings {
namespace {

/// Arrays that make one recording together.
struct Series {
  enum Kind {
    kSquare,    ///< a square matrix, which is more likely a network than a recording
    kTable,     ///< one array, or a cell with one for each trial
    kChannels,  ///< one vector for each channel
    kStruct,    ///< the samples of EEGLAB or FieldTrip
    kFrame,     ///< a DataFrame of pandas
  };

  std::string name;
  Kind kind;
  std::vector<const StoredArray*> arrays{};

  double size() const {
    double values = 0;
    for (const StoredArray* array : arrays) values += array->size();
    return values;
  }
};

bool is_within(const Container& file, std::string_view name, std::string_view group) {
  return group.empty() || cell_of(name) == group || name == group ||
         (name.starts_with(group) && name[group.size()] == file.separator);
}

Series::Kind kind_of(const Container& file, const StoredArray& array) {
  if (is_struct_of_samples(file, array)) return Series::kStruct;
  const Shape& shape = array.shape;
  const std::size_t first = array.column_major ? 0 : shape.size() - 2;
  return shape[first] == shape[first + 1] ? Series::kSquare : Series::kTable;
}

std::vector<Series> tables_in(const Container& file, std::string_view group) {
  std::vector<Series> all;
  for (const auto& [name, list] : file.texts) {
    if (file.leaf_of(name) == "pandas_type" && is_within(file, file.parent_of(name), group)) {
      all.push_back({std::string(file.parent_of(name)), Series::kFrame});
    }
  }
  const std::set<std::string> auxiliaries = file.auxiliaries();
  std::map<std::string_view, std::size_t> place_of;
  for (const StoredArray& array : file.arrays) {
    const bool is_table =
        (array.long_axes() >= 2 || !array.fields.empty()) && array.shape.size() <= 3;
    if (!is_table || !is_within(file, array.name, group) || auxiliaries.contains(array.name)) {
      continue;
    }
    const auto [entry, is_new] = place_of.emplace(cell_of(array.name), all.size());
    if (is_new) all.push_back({std::string(entry->first), kind_of(file, array)});
    all[entry->second].arrays.push_back(&array);
  }
  // Links mostly give second names to the file's own arrays.
  const auto is_linked = [](const Series& one) {
    return !one.arrays.empty() && one.arrays[0]->is_linked;
  };
  const auto is_own = [&](const Series& one) { return !is_linked(one); };
  if (std::ranges::any_of(all, is_own)) std::erase_if(all, is_linked);
  return all;
}

bool may_order_rows(const Container& file, const std::string& name) {
  return file.is_time(name) || meaning_of(file.leaf_of(name)) != Meaning::kNone;
}

/// Returns the family of vectors with the most values. A family's vectors share a group or a cell,
/// or have the same name in sibling groups.
Series channels_in(const Container& file, std::string_view group) {
  std::map<std::pair<std::string_view, std::string_view>, Series> families;
  const std::set<std::string> auxiliaries = file.auxiliaries();
  for (const StoredArray& array : file.arrays) {
    if (array.long_axes() != 1 || !is_within(file, array.name, group)) continue;
    if (auxiliaries.contains(array.name) && !may_order_rows(file, array.name)) continue;
    const std::string_view parent = file.parent_of(array.name);
    const std::string_view own = array.name.ends_with('}') ? cell_of(array.name) : parent;
    families[{own, ""}].arrays.push_back(&array);
    if (parent.empty()) continue;
    families[{file.parent_of(parent), file.leaf_of(array.name)}].arrays.push_back(&array);
  }
  Series best{"", Series::kChannels};
  for (const auto& [key, family] : families) {
    if (family.arrays.size() < 2 || family.size() <= best.size()) continue;
    const bool is_sparse_matrix = file.array(file.member(key.first, "jc")) != nullptr ||
                                  file.array(file.member(key.first, "indptr")) != nullptr;
    if (!is_sparse_matrix) best = {std::string(key.first), Series::kChannels, family.arrays};
  }
  return best;
}

std::string listed(std::span<const Series> all) {
  std::vector<std::string> items;
  for (const Series& series : all) {
    items.push_back(series.arrays.size() == 1
                        ? fmt::format("{} ({})", series.name, shape_text(*series.arrays.front()))
                        : series.name);
  }
  return text::first_few(items, 20);
}

/// Lists the arrays in a group that cannot be read and may have at least `size` values.
std::string unread_in(const Container& file, std::string_view group, double size = 0) {
  std::vector<std::string> items;
  for (const UnreadArray& array : file.unread) {
    if (!is_within(file, array.name, group) || (array.size > 0 && array.size < size)) continue;
    items.push_back(fmt::format("{} ({})", array.name, array.content));
  }
  return text::first_few(items);
}

/// Lists the variables that run along one axis of `table`, as a channel each would.
std::vector<std::string> series_beside(const Container& file, const StoredArray& table) {
  const std::string time = declaration_of(file, table).time_axis;
  std::vector<std::string> names;
  if (time.empty()) return names;
  for (const StoredArray* vector : channels_in(file, "").arrays) {
    const auto axes = file.axes.find(vector->name);
    if (axes != file.axes.end() && axes->second == std::vector{time} && vector->name != time &&
        !may_order_rows(file, vector->name)) {
      names.emplace_back(file.leaf_of(vector->name));
    }
  }
  return names;
}

Series choose_series(const Container& file, std::string_view wanted,
                     const std::string& columns = "") {
  constexpr double kFarMore = 10;
  if (const StoredArray* const array = file.array(wanted)) {
    const bool is_struct = array->shape.size() > 1 && kind_of(file, *array) == Series::kStruct;
    return {array->name, is_struct ? Series::kStruct : Series::kTable, {array}};
  }
  std::vector<Series> all = tables_in(file, wanted);
  Series channels = channels_in(file, wanted);
  const auto is_metadata = [&](const Series& table) {
    return table.kind < Series::kChannels &&
           table.size() * (table.kind == Series::kTable ? kFarMore : 1) < channels.size();
  };
  const auto is_asked_for = [&](const StoredArray* vector) {
    return file.axes.contains(vector->name) &&
           std::ranges::count(text::split_fields(columns, ','), file.leaf_of(vector->name)) > 0;
  };
  if (!channels.arrays.empty() && (std::ranges::all_of(all, is_metadata) ||
                                   std::ranges::count_if(channels.arrays, is_asked_for) > 1)) {
    return channels;
  }
  if (const std::string unread = unread_in(file, wanted); all.empty() && !unread.empty()) {
    throw bad_input("{} holds no array of real numbers with two or three axes, but {}", file.path,
                    unread);
  }
  if (all.empty() && !wanted.empty()) {
    throw bad_option("`dataset`: {} has no array '{}'; it has {}", file.path, wanted,
                     listed(tables_in(file, "")));
  }
  if (all.empty()) {
    throw bad_input("{} holds no array of real numbers with two or three axes", file.path);
  }
  const Series::Kind best = std::ranges::max(all, {}, &Series::kind).kind;
  if (std::ranges::count(all, best, &Series::kind) == 1) {
    return *std::ranges::find(all, best, &Series::kind);
  }
  if (best > Series::kTable) std::erase_if(all, [&](const Series& s) { return s.kind != best; });
  throw bad_input("{} holds several arrays; choose one with `dataset`: {}", file.path, listed(all));
}

/// Begins a segment at each of the samples, which the file marks as following a cut.
void cut(Recording& recording, std::vector<std::int64_t> samples, const RecordingOptions& options) {
  std::erase_if(samples, [&](std::int64_t sample) { return sample >= recording.samples; });
  if (samples.empty() || options.segment_by == "none") return;
  // The rules sort these, and drop any that are there twice.
  recording.segment_starts.insert(recording.segment_starts.end(), samples.begin(), samples.end());
  recording.notes.add({NoteKind::kFileLayout,
                       "began a segment where the file marks a cut; `segment-by none` does not"});
}

/// Joins the vectors of one length: that which `columns` picks, or else that with the most values.
Recording channels_of(const Container& file, const Series& series, const RecordingOptions& options,
                      Spool& spool) {
  constexpr double kFarShorter = 10;
  struct SameLength {
    std::vector<const StoredArray*> vectors;
    std::vector<std::string> names;
  };
  const bool by_group =
      file.parent_of(series.arrays[0]->name) != file.parent_of(series.arrays[1]->name);
  std::map<double, SameLength> by_length;
  for (const StoredArray* vector : series.arrays) {
    SameLength& group = by_length[vector->size()];
    group.vectors.push_back(vector);
    group.names.emplace_back(file.leaf_of(by_group ? file.parent_of(vector->name) : vector->name));
  }
  const std::vector<std::string> wanted = text::split_fields(options.columns, ',');
  const auto score = [&](const auto& entry) {
    const std::vector<std::string>& names = entry.second.names;
    return std::pair(std::ranges::find_first_of(names, wanted) != names.end(),
                     entry.first * static_cast<double>(names.size()));
  };
  const auto& best = *std::ranges::max_element(by_length, {}, score);
  for (const auto& other : by_length) {
    const bool competes = file.has_only_channels || other.first * kFarShorter > best.first;
    if (&other == &best || (score(best).first ? !score(other).first : !competes)) continue;
    throw bad_input(
        "{} has channels at different rates or of different lengths: {} with {} samples, and {} "
        "with {}; name those of one kind with `columns`",
        file.path, text::first_few(best.second.names), best.first,
        text::first_few(other.second.names), other.first);
  }
  const auto& [vectors, names] = best.second;
  Recording recording = side_by_side(file.path, vectors, names, spool);
  recording.notes.add(
      {NoteKind::kFileLayout, "took each of these arrays as a column: {}", text::first_few(names)});
  recording.declares_channels = file.has_only_channels;
  cut(recording, vectors.front()->cuts, options);
  if (!vectors.front()->name.ends_with('}')) {
    recording.interval = interval_beside(file, vectors.front()->name);
    return recording;
  }
  recording.named = false;
  return annotated(std::move(recording), file, series.name, {}, options, spool);
}

/// Fills in the order of the axes from the file's conventions, unless the user has given it.
RecordingOptions with_known_axes(const Container& file, const Series& series,
                                 const Declaration& declared, RecordingOptions options) {
  if (!options.layout.empty()) return options;
  const StoredArray& first = *series.arrays.front();
  if (!declared.unclear_axes.empty()) {
    throw bad_input(
        "{} in {} has the axes {}; if two of them make a grid, stack them into one axis of nodes, "
        "and otherwise give their roles, as in `layout time,nodes,segments`",
        series.name, file.path, declared.unclear_axes);
  }
  if (!declared.layout.empty()) {
    options.transpose = false;
    options.layout = declared.layout;
  } else if (file.word("kind") == "series" && series.name == "series") {
    if (!options.transpose) options.layout = "segments,time,nodes";
  } else if (!options.transpose) {
    const auto differs_in = [&](std::size_t axis) {
      return std::ranges::any_of(series.arrays, [&](const StoredArray* trial) {
        return trial->shape[axis] != first.shape[axis];
      });
    };
    // A cell's arrays are MATLAB's, so their first stored axis is that of the columns.
    options.transpose = has_nodes_in_rows(file, first) ||
                        (series.arrays.size() > 1 && differs_in(0) && !differs_in(1));
  }
  return options;
}

Recording recording_for(const Container& file, Series series, std::string_view wanted,
                        const RecordingOptions& options, Spool& spool) {
  const bool is_nameless = file.array("") != nullptr;
  const bool gives_axes = options.transpose || !options.layout.empty();
  if (gives_axes && series.kind == Series::kFrame &&
      file.number(file.member(series.name, "nblocks")) == 1) {
    series = choose_series(file, file.member(series.name, "block0_values"));
  }
  if (gives_axes && (series.kind == Series::kFrame || series.kind == Series::kChannels ||
                     !series.arrays[0]->fields.empty())) {
    throw bad_option("{} has named columns, so `transpose` and `layout` do not apply", file.path);
  }
  if (series.kind == Series::kFrame) return pandas_frame(file, series.name, spool);
  if (series.kind == Series::kChannels) return channels_of(file, series, options, spool);

  Declaration declared = declaration_of(file, *series.arrays.front());
  if (gives_axes && declared.names.empty()) declared = {};  // an option overrides named axes
  const RecordingOptions known = with_known_axes(file, series, declared, options);
  std::vector<Recording> trials;
  trials.reserve(series.arrays.size());
  for (const StoredArray* trial : series.arrays) {
    trials.push_back(recording_of(file.path, trial->opened(), known, spool));
  }
  Recording recording = trials.size() == 1 ? std::move(trials[0]) : end_to_end(trials, spool);
  if (!is_nameless && wanted.empty()) {
    recording.notes.add({NoteKind::kFileLayout, "read the array {}", series.name});
  }
  if (is_nameless && !wanted.empty()) {
    recording.notes.add(
        {NoteKind::kUnusedOption, "`dataset` has no effect on a file with one nameless array"});
  }
  if (known.transpose && !options.transpose) {
    recording.notes.add(
        {NoteKind::kFileLayout,
         "took the rows as the nodes, as the rest of the file suggests; `layout` overrides that"});
  }
  recording = annotated(std::move(recording), file, series.name, declared, options, spool);
  cut(recording, declared.cuts, options);
  return recording;
}

}  // namespace

Recording recording_in(const Container& file, const RecordingOptions& options, Spool& spool) {
  std::string_view wanted = options.dataset;
  if (wanted.starts_with('/')) wanted.remove_prefix(1);
  if (wanted.empty() && file.word("kind") == "series") wanted = "series";
  const Series series =
      choose_series(file, file.array("") != nullptr ? "" : wanted, options.columns);
  Recording recording = recording_for(file, series, wanted, options, spool);
  recording.notes.add_all(file.notes);
  // What cannot be read may be a further channel or trial, or the very array that the user means.
  const bool is_guess = wanted.empty() && series.kind < Series::kChannels;
  if (is_guess || series.kind == Series::kChannels || series.arrays.size() > 1) {
    const std::string unread =
        unread_in(file, is_guess ? "" : series.name, series.arrays[0]->size());
    if (!unread.empty()) recording.notes.add({NoteKind::kDataLeftOut, "left out {}", unread});
  }
  if (const auto others =
          is_guess ? series_beside(file, *series.arrays[0]) : std::vector<std::string>{};
      others.size() > 1) {
    recording.notes.add(
        {NoteKind::kDataLeftOut,
         "read {}, and left out {}; to take those instead, name them with `columns`", series.name,
         text::first_few(others)});
  }
  if (recording.has_unknown_time_unit) {
    recording.notes.add(
        {NoteKind::kSampling, "the unit of the time is not known, so only `interval` can give it"});
  }
  return recording;
}

}  // namespace noise2net::io::recordings
