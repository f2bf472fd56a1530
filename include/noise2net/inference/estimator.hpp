#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "noise2net/inference/link_model.hpp"

namespace noise2net::inference {

inline constexpr int kLongestLag = 10'000;  ///< in samples

/// Chooses how links are found; docs/reference/options.md gives the choices for each member.
struct Method {
  std::string estimator = "auto";
  std::string solver = "svd";
  std::string threshold = "auto";
  std::string precision = "double";
  std::optional<int> lag{};  ///< in samples; otherwise a `LagSurvey` chooses
  bool two_lags = false;
  bool equal_noise = false;  ///< the fit assumes it, whatever the nodes' increments say

  bool directed() const;
  bool needs_inverse() const;
};

/// Gives an `Error` if a part of the method is unknown, or does not suit this many nodes.
void check_method(const Method& method, int nodes);

/// Returns the method with two lags in place of one, if measurement noise would bias that.
Method suited_to(Method method, bool measurement_noise);

/// Says which moments the method needs. `choose_lag` is called only if it needs a lag and has none.
MomentRequest sums_for(const Method& method, const std::function<int()>& choose_lag);

/// Counts the N x N matrices that the method needs at once, the covariance matrix included.
int matrices_for(const Method& method);

/// Holds the two constants of the dynamics that give the weights their units.
struct Scale {
  double coupling;  ///< c, per unit time
  double noise;     ///< sigma^2, the variance added in unit time, or its mean over the nodes

  double unit() const { return noise / (2 * coupling); }
  bool operator==(const Scale&) const = default;
};

/// Says what the user has told of the signs of the links.
enum class Signs {
  kAttractive,  ///< as the method assumes; only a failed check of the model can change that
  kUnknown,     ///< links repel if entries with the wrong sign form a peak
  kMixed,       ///< some links repel
};

/// Tells what is known of how the samples came about. None of it is about the network, and the
/// scale and interval only set the units.
struct RecordingInfo {
  std::optional<Scale> scale{};
  std::optional<double> interval{};  ///< the time between samples
  bool phases = false;               ///< the values are angles, in radians
  bool measurement_noise = false;
  Inverse inverse = Inverse::kFromData;
  Signs signs = Signs::kAttractive;
};
using Circumstances = RecordingInfo;  ///< its name in release 0.1

/// Holds an estimated Laplacian, and the probability that each pair is linked.
struct Answer {
  Estimate estimate;
  LinkModel model;
};

using Progress = std::function<void(std::string_view task, double fraction)>;

/// Runs the method's estimator on the moments, and puts the weights in the units that
/// `circumstances` allow. Collective.
Answer estimate_network(
    const Correlation& correlation, const Method& method, const RecordingInfo& circumstances = {},
    const Progress& progress = [](auto, auto) {});

}  // namespace noise2net::inference
