#pragma once

#include <functional>
#include <numbers>

#include "noise2net/inference/channel_survey.hpp"
#include "noise2net/inference/cleaning.hpp"

namespace noise2net::inference {

inline constexpr double kTurn = 2 * std::numbers::pi;

/// What a stage works on: a panel without its unusable samples, so that all values are finite. The
/// facts and slopes describe the samples before any stage has changed them.
struct CleanPanel {
  parallel::Panel panel;
  std::span<const double> times;        ///< each sample's index in its segment
  std::span<const ChannelFacts> facts;  ///< [owned node], if a stage needs them
  std::span<const double> slopes;       ///< [owned node] this segment's trends, if needed
  const Conditioning& conditioning;
  const parallel::Communicator& comm;
};

/// One step of conditioning. Each pass has a new one, so `apply` may keep state within a pass.
struct Stage {
  enum class Needs { kNothing, kFacts, kFactsAndSlopes };

  bool (*is_wanted)(const Conditioning&);
  Needs needs;
  std::function<void(const CleanPanel&)> apply;  ///< changes the values in place; collective
};

/// Returns the factor that gives a node the variance 1, or 1 if standardising is off.
double standardising_factor(const ChannelFacts& node, const Conditioning& conditioning);

}  // namespace noise2net::inference
