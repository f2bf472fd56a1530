#pragma once

#include <fmt/format.h>

#include <cstdint>
#include <string_view>

#include "noise2net/graph/graph.hpp"

namespace noise2net::study {

/// The hash FNV-1a. Seeds and checkpoints need stable values, which std::hash does not promise.
class Digest {
 public:
  void add(std::string_view text) {
    for (const char letter : text) state_ = (state_ ^ static_cast<unsigned char>(letter)) * kPrime;
    state_ *= kPrime;  // ends the text
  }

  void add(const graph::Graph& graph) {
    add(fmt::format("{} {:d}", graph.nodes(), graph.directed));
    for (const graph::Link& link : graph.links) {
      add(fmt::format("{} {} {}", link.source, link.target, link.weight));
    }
  }

  /// Returns 48 bits, few enough for a spreadsheet to hold exactly.
  std::int64_t value() const { return static_cast<std::int64_t>((state_ ^ state_ << 32) >> 16); }

 private:
  static constexpr std::uint64_t kPrime = 0x100000001B3;
  std::uint64_t state_ = 0xCBF29CE484222325;
};

}  // namespace noise2net::study
