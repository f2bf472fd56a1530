#pragma once

#include <functional>
#include <numbers>

#include "noise2net/inference/channel_survey.hpp"
#include "noise2net/inference/cleaning.hpp"

namespace noise2net::inference {

inline constexpr double kTurn = 2 * std::numbers::pi;

/// A panel from which the samples that cannot be used are gone, so all its values are finite. The
/// survey is of such pieces, before any stage has changed them.
struct Piece {
  parallel::Panel panel;
  std::span<const double> times;        ///< where its samples were in their segment
  std::span<const ChannelFacts> facts;  ///< [owned node], if a stage needs them
  std::span<const double> slopes;       ///< [owned node] of this segment, per sample; likewise
  const Conditioning& conditioning;
  const parallel::Communicator& comm;
};

/// One step of conditioning. Each pass has a new one, so `apply` may keep state within a pass.
struct Stage {
  enum class Needs { kNothing, kFacts, kFactsAndSlopes };

  bool (*is_wanted)(const Conditioning&);
  Needs needs;
  std::function<void(const Piece&)> apply;  ///< changes the values in place; collective
};

/// What standardising multiplies a node's values by: 1, if it is not wanted.
double standardising_factor(const ChannelFacts& node, const Conditioning& conditioning);

}  // namespace noise2net::inference
