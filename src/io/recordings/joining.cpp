#include "io/recordings/joining.hpp"

#include <algorithm>
#include <numeric>

#include "io/recordings/text/text_column.hpp"
#include "noise2net/parallel/error.hpp"

namespace noise2net::io::recordings {
namespace {

void read_joined(std::span<const Recording> parts, std::span<const Place> places,
                 parallel::Range samples, std::span<double> values) {
  std::vector<double> block;
  for (std::size_t part = 0; part < parts.size(); ++part) {
    parallel::Range columns{INT32_MAX, 0};
    for (const Place& place : places) {
      if (place.part != part) continue;
      columns = {std::min<std::int64_t>(columns.begin, place.column),
                 std::max<std::int64_t>(columns.end, place.column + 1)};
    }
    if (columns.end == 0) continue;
    block.resize(samples.size() * columns.size());
    parts[part].read(samples, columns, block);
    for (std::int64_t time = 0; time < samples.size(); ++time) {
      for (std::size_t i = 0; i < places.size(); ++i) {
        if (places[i].part != part) continue;
        values[time * places.size() + i] =
            block[time * columns.size() + places[i].column - columns.begin];
      }
    }
  }
}

}  // namespace

std::vector<int> all_columns(const Recording& recording) {
  std::vector<int> columns(recording.names.size());
  std::iota(columns.begin(), columns.end(), 0);
  return columns;
}

void for_each_row(const Recording& recording, std::span<const int> wanted,
                  const std::function<void(std::int64_t, std::span<const double>)>& visit) {
  constexpr std::int64_t kValuesInBatch = 1 << 16;
  // Each run of adjacent columns is read separately, which skips the columns in between.
  std::vector<int> sorted(wanted.begin(), wanted.end());
  std::ranges::sort(sorted);
  std::vector<parallel::Range> runs;
  for (const int column : sorted) {
    if (runs.empty() || column > runs.back().end) runs.push_back({column, column});
    runs.back().end = column + 1;
  }
  const std::int64_t grain = recording.grain.samples;
  const std::int64_t batch = (kValuesInBatch / (std::ssize(wanted) + 1) / grain + 1) * grain;
  std::vector<std::vector<double>> blocks(runs.size());
  std::vector<double> row(recording.names.size());
  for (std::int64_t first = 0; first < recording.samples; first += batch) {
    const parallel::Range samples{first, std::min(first + batch, recording.samples)};
    for (std::size_t i = 0; i < runs.size(); ++i) {
      blocks[i].resize(samples.size() * runs[i].size());
      recording.read(samples, runs[i], blocks[i]);
    }
    for (std::int64_t time = 0; time < samples.size(); ++time) {
      for (std::size_t i = 0; i < runs.size(); ++i) {
        std::copy_n(&blocks[i][time * runs[i].size()], runs[i].size(), &row[runs[i].begin]);
      }
      visit(first + time, row);
    }
  }
}

Recording joined(std::vector<Recording> parts, std::vector<Place> order) {
  if (parts.size() == 1 && order.empty()) return std::move(parts.front());
  const bool takes_all = order.empty();
  Recording whole = parts.front();
  whole.names.clear();
  whole.text_columns.clear();
  whole.date_columns.clear();
  whole.labels.clear();
  std::size_t widest = 0;
  for (std::size_t index = 0; index < parts.size(); ++index) {
    const Recording& part = parts[index];
    if (part.samples != whole.samples) {
      throw bad_file("{} is damaged: its columns differ in length", whole.source);
    }
    whole.in_spool = whole.in_spool || part.in_spool;
    whole.has_unknown_time_unit = whole.has_unknown_time_unit || part.has_unknown_time_unit;
    if (part.names.size() > parts[widest].names.size()) widest = index;
    for (int column = 0; takes_all && column < std::ssize(part.names); ++column) {
      order.push_back({index, column});
    }
  }
  whole.grain = parts[widest].grain;
  for (const auto& [index, column] : order) {
    Recording& part = parts[index];
    const auto here = static_cast<int>(whole.names.size());
    whole.names.push_back(part.names[column]);
    if (std::ranges::binary_search(part.text_columns, column)) whole.text_columns.push_back(here);
    if (std::ranges::binary_search(part.date_columns, column)) whole.date_columns.push_back(here);
    if (part.labels.contains(column)) whole.labels[here] = std::move(part.labels[column]);
  }
  whole.read = [sources = std::make_shared<std::vector<Recording>>(std::move(parts)), order](
                   parallel::Range samples, parallel::Range columns, std::span<double> values) {
    read_joined(*sources, std::span(order).subspan(columns.begin, columns.size()), samples, values);
  };
  return whole;
}

Recording side_by_side(const std::string& path, std::span<const StoredArray* const> vectors,
                       std::vector<std::string> names, Spool& spool) {
  const auto rows = std::make_shared<std::vector<StoredArray>>();
  StoredArray matrix{"", {vectors.size(), static_cast<hsize_t>(vectors.front()->size())}};
  for (const StoredArray* vector : vectors) {
    const StoredArray& row = rows->emplace_back(vector->opened());
    matrix.in_spool = matrix.in_spool || row.in_spool;
    matrix.has_unknown_time_unit = matrix.has_unknown_time_unit || row.has_unknown_time_unit;
    if (!row.chunk.empty()) matrix.chunk = {1, std::ranges::max(row.chunk)};
    matrix.other_files.insert(matrix.other_files.end(), row.other_files.begin(),
                              row.other_files.end());
  }
  matrix.read = [rows](const Shape& start, const Shape& count, std::span<double> values) {
    for (hsize_t i = 0; i < count[0]; ++i) {
      const StoredArray& row = (*rows)[start[0] + i];
      const auto axis = std::ranges::max_element(row.shape) - row.shape.begin();
      Shape first(row.shape.size());
      Shape length = row.shape;
      first[axis] = start[1];
      length[axis] = count[1];
      row.read(first, length, values.subspan(i * count[1], count[1]));
    }
  };
  RecordingOptions options;
  options.transpose = true;
  Recording recording = recording_of(path, matrix, options, spool);
  recording.names = std::move(names);
  recording.named = true;
  return recording;
}

void read_from_spool(Recording& recording, std::int64_t offset, Spool& spool) {
  StoredArray array{"", {static_cast<hsize_t>(recording.samples), recording.names.size()}};
  array.read_from({"", &spool, offset}, NumberType{});
  attach_array(recording, array, kTimeByNodes, spool);
  recording.grain = {};
  recording.in_spool = true;
}

Recording end_to_end(std::span<const Recording> parts, Spool& spool) {
  const std::int64_t offset = spool.bytes();
  Recording whole = parts.front();
  whole.samples = 0;
  whole.segment_starts.clear();
  for (const Recording& next : parts) {
    if (next.names.size() != whole.names.size()) {
      throw bad_input("{} has {} channels, but {} has {}; choose one with `dataset`", whole.source,
                      whole.names.size(), next.source, next.names.size());
    }
    for (const auto start : next.segment_starts) {
      whole.segment_starts.push_back(whole.samples + start);
    }
    whole.samples += next.samples;
    for_each_row(next, all_columns(next), [&](std::int64_t, std::span<const double> row) {
      spool.append(std::as_bytes(row));
    });
  }
  read_from_spool(whole, offset, spool);
  return whole;
}

Recording column_of_texts(const std::string& name, std::span<const std::string> texts) {
  TextColumn column(are_dates(texts.first(std::min<std::size_t>(texts.size(), 100))));
  const auto codes = std::make_shared<std::vector<double>>();
  codes->reserve(texts.size());
  for (const std::string& text : texts) codes->push_back(column.code_for(text));
  Recording recording;
  recording.names = {name};
  recording.samples = std::ssize(texts);
  recording.read = [codes](parallel::Range samples, parallel::Range, std::span<double> values) {
    std::copy_n(codes->begin() + samples.begin, samples.size(), values.begin());
  };
  std::move(column).describe(recording, 0);
  return recording;
}

}  // namespace noise2net::io::recordings
