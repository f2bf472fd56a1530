#include "noise2net/graph/random.hpp"

#include <Random123/philox.h>

namespace noise2net::graph {

std::uint64_t RandomStream::bits() {
  const auto low = [](std::uint64_t value) { return static_cast<std::uint32_t>(value); };
  const r123::Philox4x32::ctr_type words =
      r123::Philox4x32{}({{index_, low(drawn_ >> 32), low(drawn_), counter_tag(purpose_)}},
                         {{low(seed_), low(seed_ >> 32)}});
  ++drawn_;
  return std::uint64_t{words[0]} << 32 | words[1];
}

}  // namespace noise2net::graph
