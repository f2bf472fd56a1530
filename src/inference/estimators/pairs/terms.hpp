#pragma once

#include "inference/links/prior.hpp"
#include "noise2net/inference/estimate.hpp"

/// Chooses the noise and the *leaks* of a fit. A leak is a term by which a node relaxes by itself.
namespace noise2net::inference {

/// The terms of the objective that do not depend on the samples.
struct Terms {
  enum class Leaks { kNone, kPositive, kSigned };

  std::vector<double> noises;  ///< [N], the diagonal of D
  Leaks leaks = Leaks::kNone;
  double leak_share = 1;  ///< the share of a node's noise that is left in its own feature
  double penalty = 0;     ///< added to the objective for each unit of weight
  const Prior* prior = nullptr;

  double penalty_of(int i, int j) const {
    return penalty > 0 && is_known(prior, {i, j}, false) ? 0 : penalty;
  }
};

/// Returns the mode to assume for a fit, which has leaks if that is `kHeld`.
CommonMode mode_to_fit(const Correlation& correlation, std::span<const double> variances,
                       Inverse choice);

/// Returns the mode after a fit that assumed `kHeld`, and gave these `leaks` and entries L_ii.
CommonMode mode_after_fit(Inverse choice, std::span<const double> leaks,
                          std::span<const double> diagonal);

/// Estimates each node's noise strength, over their mean, from its mean square step. Empty unless
/// they clearly differ, which uncorrelated samples cannot show. `variances` must leave out what
/// comes from parts of the network drifting apart.
std::vector<double> unequal_noises(const Correlation& correlation,
                                   std::span<const double> variances);

}  // namespace noise2net::inference
