#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "noise2net/graph/graph.hpp"
#include "noise2net/inference/channel_survey.hpp"
#include "noise2net/inference/correlation.hpp"

/// Checks of a `ChannelSurvey` for faults in the data that would spoil the estimate. `facts`,
/// `names` and `variances` have one entry per channel. A warning names the channels and the remedy.
namespace noise2net::inference {

/// Returns the indices of all channels but the nearly empty, the nearly constant and the copies of
/// earlier ones, for which it appends to `warnings`.
std::vector<int> usable_channels(std::span<const ChannelFacts> facts,
                                 std::span<const std::string> names,
                                 std::vector<std::string>& warnings);

/// Detects wrapped phases: returns 2 pi, 360 or 1 if the values span that period and jump by it.
std::optional<double> wrapping_period(std::span<const ChannelFacts> facts);

/// Lists the channels with the most missing values out of `samples`, as in "a (120), b (7)".
std::string costliest_channels(std::span<const ChannelFacts> facts,
                               std::span<const std::string> names, std::int64_t samples);

/// Measures how much heavier the tails of the channels' steps are than a Gaussian's. Above 1, they
/// are clearly so, in the usual channel or far more in a few.
double tail_score(std::span<const ChannelFacts> facts);

/// These warn of steps far above a channel's median, and of channels on very different scales.
std::optional<std::string> spike_warning(std::span<const ChannelFacts> facts,
                                         std::span<const std::string> names);
std::optional<std::string> scale_warning(std::span<const ChannelFacts> facts,
                                         std::span<const std::string> names);
/// Warns of channels whose variance is mostly a linear trend. `variances` is the diagonal of the
/// covariance matrix, and `standardised` tells whether the channels were standardised for it.
/// A channel is spared if the trend leaves more of its variance than its entry in `walks`.
std::optional<std::string> drift_warning(std::span<const ChannelFacts> facts,
                                         std::span<const std::string> names,
                                         std::span<const double> variances, bool standardised,
                                         std::span<const double> walks = {});
/// The separate parts of a network wander apart, which can look like a trend. For each node, this
/// returns the least variance that such a random walk would leave about a straight line. It is
/// infinite if the `links` join all nodes.
std::vector<double> variances_of_walks(const Correlation& correlation,
                                       std::span<const graph::Link> links);

}  // namespace noise2net::inference
