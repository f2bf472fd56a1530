#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "noise2net/inference/link_model.hpp"

namespace noise2net::inference {

inline constexpr int kLongestLag = 10'000;

struct Method {
  std::string estimator = "auto";
  std::string solver = "svd";
  std::string threshold = "auto";
  std::string precision = "double";
  std::optional<int> lag{};  ///< in samples; otherwise a `LagSurvey` chooses
  bool two_lags = false;
  bool equal_noise = false;  ///< the fit assumes it, whatever the nodes' steps say

  bool directed() const { return estimator == "lagged"; }
  bool needs_inverse() const { return estimator != "fit"; }
};

/// Gives an `Error` if a part of the method is unknown, or does not suit this many nodes.
void check_method(const Method& method, int nodes);

/// With two lags where one is known to be biased.
Method suited_to(Method method, bool measurement_noise);

/// What the method needs summed. `choose_lag` is called only if it needs a lag and has none.
Wanted sums_for(const Method& method, const std::function<int()>& choose_lag);

/// How many N x N matrices the method needs at once, the correlation included.
int matrices_for(const Method& method);

struct Scale {
  double coupling;
  double noise;  ///< sigma^2, or its mean over the nodes

  double unit() const { return noise / (2 * coupling); }
  bool operator==(const Scale&) const = default;
};

/// What is known of how the samples came about. None of it is about the network, and the scale and
/// interval only set the units.
struct Circumstances {
  std::optional<Scale> scale{};
  std::optional<double> interval{};
  bool phases = false;
  bool measurement_noise = false;
  Inverse inverse = Inverse::kFromData;
};

struct Answer {
  Estimate estimate;
  LinkModel model;
};

using Progress = std::function<void(std::string_view task, double fraction)>;

/// Runs the method's estimator. "auto" takes the pseudo-inverse if that promises a clean answer,
/// and otherwise the fit, unless that promises a worse one or is far from sparse. Collective.
Answer estimate_network(
    const Correlation& correlation, const Method& method, const Circumstances& circumstances = {},
    const Progress& progress = [](auto, auto) {});

}  // namespace noise2net::inference
