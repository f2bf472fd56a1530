#pragma once

#include "io/recordings/rules/rules.hpp"

namespace noise2net::io::recordings {

/// Where a row of the file belongs.
struct Stamp {
  std::int64_t series;  ///< of the keys' labels, counted as they first appear
  double time;

  bool operator==(const Stamp&) const = default;
  bool operator<(const Stamp& other) const {
    return series != other.series ? series < other.series : time < other.time;
  }
};

/// A stamp for each row. Without a `time` column, or where it is empty, a row follows the last one
/// that has the same labels in `keys` and in `turns`.
std::vector<Stamp> stamps_of(const Recording& recording, std::span<const int> keys, int time,
                             int turns = Table::kNone);

/// The different stamps, ascending.
std::vector<Stamp> in_order(std::vector<Stamp> stamps);

/// Copies the recording to the spool, with a row for each of `order` and a column for each of
/// `names`. `place(from, to)` moves a row's values; what it leaves out is missing.
void rearrange(Table& table, std::span<const Stamp> stamps, std::span<const Stamp> order,
               std::vector<std::string> names,
               const std::function<void(std::span<const double>, std::span<double>, Stamp)>& place);

}  // namespace noise2net::io::recordings
