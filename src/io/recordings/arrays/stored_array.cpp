#include "io/recordings/arrays/stored_array.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <numeric>
#include <utility>

#include "io/recordings/joining.hpp"
#include "noise2net/parallel/error.hpp"
#include "noise2net/text/fields.hpp"

namespace noise2net::io::recordings {

std::vector<std::string> StoredTexts::read() const {
  std::vector<std::string> texts;
  for (const auto& part : parts) std::ranges::move(part(), std::back_inserter(texts));
  texts.resize(count);
  return texts;
}

double StoredArray::size() const {
  return std::accumulate(shape.begin(), shape.end(), 1.0, std::multiplies<double>{});
}

std::ptrdiff_t StoredArray::long_axes() const {
  return std::ranges::count_if(shape, [](hsize_t length) { return length > 1; });
}

StoredArray StoredArray::opened() const {
  StoredArray copy = *this;
  if (prepare) std::exchange(copy.prepare, {})(copy);
  return copy;
}

std::vector<double> StoredArray::values() const {
  const StoredArray ready = opened();
  std::vector<double> all(static_cast<std::size_t>(size()));
  if (!all.empty()) ready.read(Shape(shape.size()), shape, all);
  return all;
}

Note unread_members(std::span<const std::string> names) {
  return {NoteKind::kDataLeftOut,
          "left out the members of the records that are neither real numbers nor text: {}",
          text::first_few(names)};
}

StoredArray scalar(std::string name, double value) {
  StoredArray array{std::move(name), {}};
  array.read = [value](const Shape&, const Shape&, std::span<double> values) { values[0] = value; };
  return array;
}

std::string shape_text(const StoredArray& array) {
  Shape shape = array.shape;
  if (array.column_major) std::ranges::reverse(shape);
  return fmt::format("{}", fmt::join(shape, " x "));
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
  if (array.size() == 0) throw bad_input("{} is empty", described);
  recording.notes = array.notes;
  const Axes axes =
      array.fields.empty() ? axes_of(array, options, described, recording.notes) : kTimeByNodes;
  const hsize_t segments = rank == 3 ? array.shape[axes.segments] : 1;
  const hsize_t times = array.shape[axes.time];
  const hsize_t columns = array.shape[axes.nodes];
  if (columns > Recording::kMaxColumns || segments > kMaxSegments || array.size() > kMaxValues) {
    throw too_large(
        "{} is past the limits of {} nodes, {} segments and {:g} values; if the axes are in "
        "another order, pass `transpose` or `layout`",
        described, Recording::kMaxColumns, kMaxSegments, kMaxValues);
  }
  recording.in_spool = array.in_spool;
  recording.has_unknown_time_unit = array.has_unknown_time_unit;
  recording.other_files = array.other_files;
  recording.names.resize(columns);
  recording.samples = static_cast<std::int64_t>(segments * times);
  for (hsize_t segment = 1; segment < segments; ++segment) {
    recording.segment_starts.push_back(static_cast<std::int64_t>(segment * times));
  }
  attach_array(recording, array, axes, spool);
  if (array.fields.empty()) return recording;
  recording.names = array.fields;
  recording.named = true;
  recording.text_columns = recording.date_columns = array.date_fields;
  std::vector<Recording> parts{std::move(recording)};
  for (const auto& [name, texts] : array.text_fields) {
    parts.push_back(column_of_texts(name, texts.read()));
  }
  return joined(std::move(parts));
}

}  // namespace noise2net::io::recordings
