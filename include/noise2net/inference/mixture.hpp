#pragma once

#include <array>
#include <cstdint>
#include <span>

namespace noise2net::inference {

/// A bin of `count` pairs with about this estimated weight, -L_ij, and standard error (`scatter`).
struct Cell {
  double weight;
  double scatter;
  double count;
};

/// A mixture model of the estimated weights, given their standard error (`scatter`): a Student's t
/// null peak of unlinked pairs near zero, and a log-normal peak of links. See
/// docs/explanation/method.md.
class Mixture {
 public:
  enum Parameter {
    kLogNullScale,    ///< log of the null peak's width over the standard error
    kLogNullFloor,    ///< log of the part of that width that all pairs share
    kLogTailFreedom,  ///< log of (the null peak's degrees of freedom - 3)
    kNullOffset,      ///< centre of the null peak, in its widths
    kLogLinkWeight,   ///< log of the links' median weight
    kLogLinkSpread,   ///< log of the standard deviation of the links' log weights
    kLinkLogOdds,     ///< log odds of a link, for a pair with a standard error of 1
    kOddsSlope,       ///< slope of those log odds in log(standard error): hubs have more links
    kStrayLogOdds,    ///< log odds that a link's weight is from a heavy tail, not log-normal
    kParameterCount,
  };
  using Parameters = std::array<double, kParameterCount>;

  /// The probability densities of a weight in the two components, each times its mixing proportion.
  struct Densities {
    double unlinked;
    double linked;
  };

  Mixture() : Mixture(Parameters{}, false) {}
  /// The `repulsive_share` of the links have negative weights, in a mirror image of the peak
  /// that is `repulsive_size` times as far from zero.
  Mixture(const Parameters& parameters, bool has_links, double repulsive_share = 0,
          double repulsive_size = 1);

  Densities densities(double weight, double scatter) const;
  /// Returns the posterior probability of a link, given a weight and its standard error.
  double link_probability(double weight, double scatter) const;
  /// Returns the fraction of pairs with this standard error that the best threshold would get wrong
  /// in a record `factor` times as long, if the peaks kept their places and had no heavy tails.
  double error_rate(double scatter, double factor) const;

  /// Returns the standard deviation of unlinked pairs with this standard error.
  double null_deviation(double scatter) const;

  const Parameters& parameters() const { return parameters_; }
  bool has_links() const { return has_links_; }
  double repulsive_share() const { return repulsive_share_; }
  double repulsive_size() const { return repulsive_size_; }

 private:
  struct Component {
    double share;
    double mean;
    double variance;
  };

  double null_variance(double scatter) const;
  double link_share(double scatter) const;
  double link_density(double weight, double variance) const;
  double error_rate_on_one_side(double share, double variance) const;

  Parameters parameters_;
  bool has_links_;
  double repulsive_share_;
  double null_scale_;
  double null_floor_;
  double freedom_;
  double student_norm_;
  double median_weight_;
  double stray_share_;
  std::array<Component, 9> components_{};
  double repulsive_size_;
};

/// The pairs of weakly coupled nodes, which scatter little and have a mixture of their own.
struct WeakGroup {
  double most_scatter = 0;  ///< 0 if there is no such group
  double unit = 1;          ///< of the weights and standard errors that `mixture` takes
  Mixture mixture{};
};

/// Returns the maximum a posteriori mixture under weak priors. It has no links unless they raise
/// the likelihood clearly. Requires `cells` in units of a typical standard error.
Mixture fit_mixture(std::span<const Cell> cells);
/// As `fit_mixture`, where the pairs that lie far out on the negative side are links too.
Mixture fit_two_sided_mixture(std::span<const Cell> cells);
/// Does the same, where those links may be weaker or stronger than the others.
Mixture fit_signed_mixture(std::span<const Cell> cells);
/// Returns a mixture for weights that fall off from zero with no second peak to fit. Its links are
/// the pairs that stand out both from the noise and from the spread of all weights.
Mixture mixture_for_merged_peaks(std::span<const Cell> cells);

}  // namespace noise2net::inference
