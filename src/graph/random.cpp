#include "noise2net/graph/random.hpp"

#include <array>

namespace noise2net::graph {
namespace {

constexpr std::uint32_t low_half(std::uint64_t value) {
  return static_cast<std::uint32_t>(value);
}

/// Philox4x32-10 (Salmon, Moraes, Dror and Shaw, 2011). The tests compare it with their Random123,
/// which is no dependency because conda-forge lacks it.
std::array<std::uint32_t, 4> philox(std::array<std::uint32_t, 4> words, std::uint64_t key) {
  for (std::uint32_t round = 0; round < 10; ++round) {
    const std::uint64_t a = std::uint64_t{0xD2511F53U} * words[0];
    const std::uint64_t b = std::uint64_t{0xCD9E8D57U} * words[2];
    words = {low_half(b >> 32) ^ words[1] ^ (low_half(key) + round * 0x9E3779B9U), low_half(b),
             low_half(a >> 32) ^ words[3] ^ (low_half(key >> 32) + round * 0xBB67AE85U),
             low_half(a)};
  }
  return words;
}

}  // namespace

std::uint64_t RandomStream::bits() {
  const auto words =
      philox({index_, low_half(drawn_ >> 32), low_half(drawn_), counter_tag(purpose_)}, seed_);
  ++drawn_;
  return std::uint64_t{words[0]} << 32 | words[1];
}

}  // namespace noise2net::graph
