#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "noise2net/inference/channel_survey.hpp"

/// Reads the facts of a survey for what would spoil the answer. Warnings name channels and remedy.
namespace noise2net::inference {

/// The channels that can take part: all but the empty, the nearly constant, and copies of earlier
/// ones.
std::vector<int> usable_channels(std::span<const ChannelFacts> facts,
                                 std::span<const std::string> names,
                                 std::vector<std::string>& warnings);

/// 2 pi, 360 or 1, if the values fill an interval of that length and jump across it.
std::optional<double> wrapping_period(std::span<const ChannelFacts> facts);

/// "a (120), b (7)": the channels that lack the most of `samples` values.
std::string costliest_channels(std::span<const ChannelFacts> facts,
                               std::span<const std::string> names, std::int64_t samples);

std::optional<std::string> spike_warning(std::span<const ChannelFacts> facts,
                                         std::span<const std::string> names);
std::optional<std::string> scale_warning(std::span<const ChannelFacts> facts,
                                         std::span<const std::string> names);
/// `variances` is the diagonal of the correlation matrix, of the channels as `standardised` or not.
std::optional<std::string> drift_warning(std::span<const ChannelFacts> facts,
                                         std::span<const std::string> names,
                                         std::span<const double> variances, bool standardised);

}  // namespace noise2net::inference
