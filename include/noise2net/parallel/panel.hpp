#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>

#include "noise2net/parallel/ownership.hpp"

namespace noise2net::parallel {

/// The usual number of samples in a panel: enough for level-3 BLAS to run at full speed, and no
/// power of two, which would make the rows of a panel compete for the same cache lines.
inline constexpr int kSamplesInPanel = 376;

/// Returns the most samples in a panel of one segment. With few nodes, longer panels save messages
/// and calls.
inline std::int64_t longest_stretch(std::int64_t nodes) {
  return kSamplesInPanel * std::clamp<std::int64_t>(200 / nodes, 1, 9);
}

/// A piece of the time series: the unit in which samples pass from a source to the inference.
///
/// A *sample* is one value of every node at one time. A *segment* is an unbroken series of samples
/// with a mean of its own: a replica, a trial, a recording. A panel holds the next `times` samples
/// of `segments` segments that run side by side. Each rank has the rows of the nodes that it owns.
struct Panel {
  std::span<double> values;  ///< [owned node][time][segment]
  int times = 0;             ///< number of samples of each segment
  int segments = 1;

  std::size_t samples() const { return static_cast<std::size_t>(times) * segments; }
  std::span<double> row(std::size_t node) const {
    return values.subspan(node * samples(), samples());
  }
};

/// A part of a record: the same range of times from each of a range of segments. It is the whole
/// record by default, and the ranges may reach beyond the record's end.
struct Window {
  Range segments{0, INT64_MAX};
  Range times{0, INT64_MAX};

  bool is_whole() const { return segments.size() == INT64_MAX && times.size() == INT64_MAX; }
};

/// A panel of one segment, with its position in that segment.
struct Stretch {
  Panel panel;
  std::int64_t first_time = 0;  ///< index in the segment of the panel's first sample
  bool ends_segment = false;
  std::span<const int> jumps{};  ///< the panel's times that follow a gap in the file's clock
  // The remaining members matter when teams share out the time, and each reads only its part.
  std::int64_t segment = 0;
  bool is_lead_in = false;  ///< the samples belong to another team, and precede this team's part
  bool is_shared = false;   ///< every team has a part of the segment, and all end it together
};

}  // namespace noise2net::parallel
