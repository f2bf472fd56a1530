#include "io/recordings/stored_array.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "noise2net/parallel/error.hpp"
#include "noise2net/text/fields.hpp"

namespace noise2net::io::recordings {
namespace {

std::string shape_text(const StoredArray& array) {
  Shape shape = array.shape;
  if (array.column_major) std::ranges::reverse(shape);
  return fmt::format("{}", fmt::join(shape, " x "));
}

std::string listed(std::span<const StoredArray* const> arrays) {
  std::vector<std::string> items;
  for (const StoredArray* array : arrays) {
    items.push_back(fmt::format("{} ({})", array->name, shape_text(*array)));
  }
  return text::first_few(items, 20);
}

/// A square matrix, or a stack of them, is more likely the truth that goes with a recording.
bool could_be_series(const StoredArray* array) {
  const Shape& shape = array->shape;
  const std::size_t rank = shape.size();
  return array->column_major ? shape[0] != shape[1] : shape[rank - 1] != shape[rank - 2];
}

Axes axes_of(const StoredArray& array, const RecordingOptions& options) {
  const std::size_t rank = array.shape.size();
  std::vector<std::string> order{"segments", "time", "nodes"};
  if (options.transpose) std::swap(order[1], order[2]);
  if (!options.layout.empty()) {
    const std::vector<std::string> given = text::split_fields(options.layout, ',');
    if (options.transpose || !std::ranges::is_permutation(given, order)) {
      throw bad_option("`layout` takes segments,time,nodes in any order, and no `transpose`");
    }
    order = given;
  }
  if (rank == 2) std::erase(order, "segments");
  if (array.column_major) std::ranges::reverse(order);
  const auto place = [&](const char* meaning) {
    return static_cast<std::size_t>(std::ranges::find(order, meaning) - order.begin());
  };
  return {place("segments"), place("time"), place("nodes")};
}

void read_samples(const StoredArray& array, Axes axes, parallel::Range samples,
                  parallel::Range columns, std::span<double> values) {
  const std::size_t rank = array.shape.size();
  const std::size_t width = columns.size();
  const auto length = static_cast<std::int64_t>(array.shape[axes.time]);
  for (std::int64_t first = samples.begin; first < samples.end;) {
    const std::size_t times = std::min(samples.end - first, length - first % length);
    Shape start(3);
    Shape count(3, 1);
    start[axes.segments] = first / length;
    start[axes.time] = first % length;
    start[axes.nodes] = columns.begin;
    count[axes.time] = times;
    count[axes.nodes] = width;
    start.resize(rank);
    count.resize(rank);
    const std::span<double> rows = values.subspan((first - samples.begin) * width, times * width);
    array.read(start, count, rows);
    if (axes.nodes < axes.time) {
      const std::vector<double> by_column(rows.begin(), rows.end());
      for (std::size_t t = 0; t < times; ++t) {
        for (std::size_t c = 0; c < width; ++c) rows[t * width + c] = by_column[c * times + t];
      }
    }
    first += static_cast<std::int64_t>(times);
  }
}

void attach(Recording& recording, StoredArray array, Axes axes, Spool& spool) {
  if (needs_unpacking(array, axes)) {
    const double bytes = sizeof(double) * static_cast<double>(recording.samples) *
                         static_cast<double>(recording.names.size());
    recording.in_spool = spool.has_room(bytes);
    if (recording.in_spool) {
      array = unpacked(array, axes, spool);
      axes = {0, 1, 2};
    } else {
      recording.notes.push_back(
          fmt::format("read {} slowly; with {} free in TMPDIR, it would be unpacked only once",
                      recording.source, text::in_bytes(2 * bytes)));
    }
  }
  recording.grain = grain_of(array, axes);
  recording.read = [array, axes](parallel::Range samples, parallel::Range range,
                                 std::span<double> values) {
    read_samples(array, axes, samples, range, values);
  };
}

}  // namespace

const StoredArray& choose_array(const std::string& path, std::span<const StoredArray> arrays,
                                const RecordingOptions& options) {
  std::string_view wanted = options.dataset;
  if (wanted.starts_with('/')) wanted.remove_prefix(1);
  std::vector<const StoredArray*> tables;
  for (const StoredArray& array : arrays) {
    if (array.name == wanted) return array;
    const auto long_axes =
        std::ranges::count_if(array.shape, [](hsize_t size) { return size > 1; });
    if (long_axes >= 2 && array.shape.size() <= 3) tables.push_back(&array);
  }
  if (tables.empty()) {
    throw bad_input("{} holds no array of real numbers with two or three axes", path);
  }
  if (!wanted.empty()) {
    throw bad_option("`dataset`: {} has no array '{}'; it has {}", path, wanted, listed(tables));
  }
  if (tables.size() == 1) return *tables.front();
  if (std::ranges::count_if(tables, could_be_series) == 1) {
    return **std::ranges::find_if(tables, could_be_series);
  }
  throw bad_input("{} holds several arrays; choose one with `dataset`: {}", path, listed(tables));
}

Recording recording_of(const std::string& path, const StoredArray& array,
                       const RecordingOptions& options, Spool& spool) {
  constexpr double kMaxValues = 1e15;
  constexpr hsize_t kMaxSegments = 10'000'000;
  Recording recording;
  recording.source = array.name.empty() ? path : fmt::format("{} in {}", array.name, path);
  const std::string described = fmt::format("{} ({})", recording.source, shape_text(array));
  const std::size_t rank = array.shape.size();
  if (rank < 2 || rank > 3) {
    throw bad_input("{} needs two axes, time and nodes, or three with segments", described);
  }
  const Axes axes = axes_of(array, options);
  const hsize_t segments = rank == 3 ? array.shape[axes.segments] : 1;
  const hsize_t times = array.shape[axes.time];
  const hsize_t columns = array.shape[axes.nodes];
  if (segments == 0 || times == 0 || columns == 0) throw bad_input("{} is empty", described);
  if (columns > Recording::kMaxColumns || segments > kMaxSegments ||
      static_cast<double>(segments * columns) * static_cast<double>(times) > kMaxValues) {
    throw too_large(
        "{} is past the limits of {} nodes, {} segments and {:g} values; if the axes are in "
        "another order, pass `transpose` or `layout`",
        described, Recording::kMaxColumns, kMaxSegments, kMaxValues);
  }
  if (rank == 3 && options.layout.empty()) {
    // MATLAB's users, and EEGLAB, mostly put trials last.
    if (times < columns ||
        (array.from_matlab && (times < segments || array.name.starts_with("EEG")))) {
      throw bad_input(
          "{} could be read in several ways; name its axes, as in `layout segments,time,nodes`",
          described);
    }
    recording.notes.push_back(
        worded("took the axes as {}; `layout` says otherwise",
               options.transpose ? "segments x nodes x time" : "segments x time x nodes"));
  }
  if (!array.name.empty() && options.dataset.empty()) {
    recording.notes.push_back("read the array " + array.name);
  } else if (array.name.empty() && !options.dataset.empty()) {
    recording.notes.push_back(worded("`dataset` has no effect on a file with one nameless array"));
  }
  recording.names.resize(columns);
  recording.samples = static_cast<std::int64_t>(segments * times);
  for (hsize_t segment = 1; segment < segments; ++segment) {
    recording.segment_starts.push_back(static_cast<std::int64_t>(segment * times));
  }
  attach(recording, array, axes, spool);
  return recording;
}

Recording spooled_recording(const std::string& path, StoredArray array, const RawArray& raw,
                            const RecordingOptions& options, Spool& spool) {
  array.read = [raw, &spool](const Shape& start, const Shape& count, std::span<double> values) {
    raw.read(spool.descriptor(), start, count, values);
  };
  Recording recording = recording_of(path, array, options, spool);
  recording.in_spool = true;
  return recording;
}

}  // namespace noise2net::io::recordings
