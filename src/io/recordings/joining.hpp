#pragma once

#include "io/recordings/arrays/stored_array.hpp"

/// Recordings that are made of others.
namespace noise2net::io::recordings {

/// Calls `visit(sample, row)` for all samples in turn. Only the `wanted` entries of a row are
/// valid.
void for_each_row(const Recording& recording, std::span<const int> wanted,
                  const std::function<void(std::int64_t, std::span<const double>)>& visit);

std::vector<int> all_columns(const Recording& recording);

struct Place {
  std::size_t part;
  int column;
};

/// The columns of all `parts`, or those at `order`. All else is the first part's.
Recording joined(std::vector<Recording> parts, std::vector<Place> order = {});

/// A column for each vector. They must have the same length.
Recording side_by_side(const std::string& path, std::span<const StoredArray* const> vectors,
                       std::vector<std::string> names, Spool& spool);

/// `part(0)`, `part(1)` and so on as the segments of a copy in the spool.
Recording end_to_end(std::size_t count, const std::function<Recording(std::size_t)>& part,
                     Spool& spool);

/// Makes the recording read its samples from the spool, where they lie row by row from `offset` on.
void read_from_spool(Recording& recording, std::int64_t offset, Spool& spool);

Recording column_of_texts(const std::string& name, std::span<const std::string> texts);

}  // namespace noise2net::io::recordings
