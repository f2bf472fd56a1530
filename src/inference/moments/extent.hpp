#pragma once

#include "noise2net/parallel/panel.hpp"

namespace noise2net::inference {

/// The size of a record. Both counts are zero if it is not known beforehand.
struct Extent {
  std::int64_t samples = 0;
  std::int64_t segments = 0;

  /// Returns one of `count` blocks: a share of the segments or, if they are fewer, of their times.
  parallel::Window block(int index, int count) const {
    if (segments >= count) return {.segments = parallel::even_share(segments, index, count)};
    return {.times =
                parallel::even_share(samples / std::max<std::int64_t>(segments, 1), index, count)};
  }
  parallel::Window half(int index) const { return block(index, 2); }
};

}  // namespace noise2net::inference
