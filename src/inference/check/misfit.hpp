#pragma once

#include <optional>

#include "inference/moments/step_covariances.hpp"
#include "noise2net/inference/threshold.hpp"

namespace noise2net::inference {

/// The outcome of the general test, which holds the record's steps against those that its
/// covariances predict. Both are scores, and fail above 1.
struct Misfit {
  double worst = 0;
  /// The part that shared noise would explain: linked nodes step together more than they should.
  double simultaneous = 0;
};

/// Tests the `links` that were found in a record with this `inverse` covariance matrix. Returns
/// nothing if the nodes forget their state from one sample to the next. Collective.
std::optional<Misfit> misfit_of(const Correlation& correlation, const Estimate& inverse,
                                const StepCovariances& found, const LinkSelection& links);

}  // namespace noise2net::inference
