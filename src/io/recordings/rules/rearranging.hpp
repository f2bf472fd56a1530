#pragma once

#include "io/recordings/rules/rules.hpp"

namespace noise2net::io::recordings {

/// The series and the time that a row of the file belongs to. Rows are sorted by their stamps.
struct Stamp {
  std::int64_t series;  ///< numbers the combinations of the keys' labels, in order of appearance
  double time;

  bool operator==(const Stamp&) const = default;
  bool operator<(const Stamp& other) const {
    return series != other.series ? series < other.series : time < other.time;
  }
};

/// Returns a stamp for each row. Without a `time` column, or where its cell is empty, a row follows
/// the previous row that has the same labels in the columns `keys` and `node`.
std::vector<Stamp> stamps_of(const Recording& recording, std::span<const int> keys, int time,
                             int node = Table::kNone);

/// Returns the distinct stamps in ascending order.
std::vector<Stamp> in_order(std::vector<Stamp> stamps);

/// Copies the recording to the spool, with a row for each of `order` and a column for each of
/// `names`. `place(from, to, stamp)` copies a row's values; cells that it skips are missing.
void rearrange(Table& table, std::span<const Stamp> stamps, std::span<const Stamp> order,
               std::vector<std::string> names,
               const std::function<void(std::span<const double>, std::span<double>, Stamp)>& place);

}  // namespace noise2net::io::recordings
