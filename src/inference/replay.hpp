#pragma once

#include "inference/sample_chain.hpp"

namespace noise2net::inference {

enum class Span { kWhole, kFirstHalf, kSecondHalf };

/// Samples that can be gone over again, by all ranks as one team. All of this is collective.
struct Replay {
  using Take = std::function<void(const parallel::Stretch&)>;

  /// Gives the samples as they were recorded, before any conditioning.
  void for_each(Span span, std::string_view task, const Take& take) const;
  /// Takes as many passes as the plan and the conditioning need.
  Correlation moments(const Plan& plan, Span span) const;

  const linalg::Grid* grid;
  parallel::Ownership ownership;
  Conditioning conditioning;
  std::function<void(std::string_view task, const Take&)> read;
  Extent extent{};
  std::vector<ChannelFacts> facts{};
  /// Whether the memory would hold the plan's matrices, beside an answer that is kept.
  std::function<bool(const Plan&)> has_room = [](const Plan&) { return true; };
};

}  // namespace noise2net::inference
