#pragma once

#include "io/recordings/arrays/stored_array.hpp"

/// Recordings that are made of others.
namespace noise2net::io::recordings {

/// Calls `visit(sample, row)` for each sample in turn. Only the row's `wanted` entries are valid.
void for_each_row(const Recording& recording, std::span<const int> wanted,
                  const std::function<void(std::int64_t, std::span<const double>)>& visit);

std::vector<int> all_columns(const Recording& recording);

/// Makes `read` return `convert(value)` for each value of one column.
void convert_column(Recording& recording, int column, auto convert) {
  recording.read = [read = std::move(recording.read), column, convert](
                       parallel::Range samples, parallel::Range columns, std::span<double> values) {
    read(samples, columns, values);
    if (column < columns.begin || column >= columns.end) return;
    for (auto at = column - columns.begin; at < std::ssize(values); at += columns.size()) {
      values[at] = convert(values[at]);
    }
  };
}

struct Place {
  std::size_t part;
  int column;
};

/// Joins the columns of all `parts`, or those in `order`. Other metadata comes from the first part.
Recording joined(std::vector<Recording> parts, std::vector<Place> order = {});

/// Makes a recording with a column for each of the vectors, which must have the same length.
Recording side_by_side(const std::string& path, std::span<const StoredArray* const> vectors,
                       std::vector<std::string> names, Spool& spool);

/// Copies the parts to the spool, as consecutive segments of one recording.
Recording end_to_end(std::span<const Recording> parts, Spool& spool);

/// Makes the recording read its samples from the spool, where they lie row by row from `offset` on.
void read_from_spool(Recording& recording, std::int64_t offset, Spool& spool);

Recording column_of_texts(const std::string& name, std::span<const std::string> texts);

}  // namespace noise2net::io::recordings
