#pragma once

#include "noise2net/parallel/panel.hpp"

namespace noise2net::inference {

/// The size of a record. Both counts are zero if it is not known beforehand.
struct Extent {
  std::int64_t samples = 0;
  std::int64_t segments = 0;

  /// Returns half number 0 or 1: half of the segments or, if there is only one, of its times.
  parallel::Window half(int index) const {
    if (segments > 1) return {.segments = parallel::even_share(segments, index, 2)};
    return {.times = parallel::even_share(samples, index, 2)};
  }
};

}  // namespace noise2net::inference
