#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "noise2net/linalg/matrix.hpp"
#include "noise2net/parallel/collectives.hpp"

/// Joins what teams have summed apart. All of this is collective over the ranks of all teams.
namespace noise2net::inference {

/// Sums a value that is the same on all ranks of a team, counting each team once.
template <class T>
T sum_over_teams(const parallel::Communicator& all, const parallel::Communicator& team, T value) {
  return parallel::reduced(all, team.is_root() ? value : T{}, parallel::Reduction::kSum);
}

/// Takes [owned node][width] from each rank, and returns the sum as [node][width].
inline std::vector<double> sum_by_node(const parallel::Communicator& all, int nodes,
                                       std::span<const int> owned, std::span<const double> values,
                                       std::size_t width = 1) {
  std::vector<double> sums(nodes * width);
  for (std::size_t slot = 0; slot < owned.size(); ++slot) {
    std::copy_n(&values[slot * width], width, &sums[owned[slot] * width]);
  }
  parallel::reduce(all, sums, parallel::Reduction::kSum);
  return sums;
}

/// A team's `count` samples of a segment. Products about the segment's mean are those about each
/// part's own mean, plus `count` times the products of how far that mean departs from the former.
struct SegmentPart {
  const linalg::Matrix& matrix;
  const parallel::Communicator& team;
  std::span<const int> owned;
  std::int64_t count;

  /// Returns `count` times those departures, from the `totals` of values less `offsets`. All are
  /// [owned node][width].
  std::vector<double> departures(std::span<const double> totals, std::span<const double> offsets,
                                 std::size_t width = 1) const {
    const auto here = static_cast<double>(count);
    std::vector<double> mine(owned.size() * width);
    for (std::size_t at = 0; count > 0 && at < mine.size(); ++at) {
      mine[at] = totals[at] + here * offsets[at];
    }
    const std::vector<double> all = sum_by_node(matrix.comm(), matrix.size(), owned, mine, width);
    const double share = here / std::max(sum_over_teams(matrix.comm(), team, here), 1.0);
    for (std::size_t at = 0; at < mine.size(); ++at) {
      mine[at] -= share * all[owned[at / width] * width + at % width];
    }
    return mine;
  }
};

}  // namespace noise2net::inference
