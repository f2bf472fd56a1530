#pragma once

#include <array>
#include <cstdint>
#include <span>

namespace noise2net::inference {

/// `count` pairs of nodes with about this estimated weight, -L_ij, and this sampling scatter.
struct Cell {
  double weight;
  double scatter;
  double count;
};

/// How estimated weights are distributed, given their scatter: a peak of unlinked pairs near zero,
/// and one of links. docs/method.md gives the reason for each part.
class Mixture {
 public:
  enum Parameter {
    kLogNullScale,    ///< how much wider the no-link peak is than sampling explains
    kLogNullFloor,    ///< the part of its width that is the same for all pairs
    kLogTailFreedom,  ///< Student's degrees of freedom, less three
    kNullOffset,      ///< its centre, in widths
    kLogLinkWeight,   ///< the median of the links' log-normal weights
    kLogLinkSpread,   ///< the standard deviation of their logarithm
    kLinkLogOdds,     ///< of a link, for a pair with a scatter of 1
    kOddsSlope,     ///< the change of those odds with the log of the scatter: hubs have more links
    kStrayLogOdds,  ///< of a link being far weaker or stronger than the log-normal allows
    kParameterCount,
  };
  using Parameters = std::array<double, kParameterCount>;

  /// The densities of a weight, times the shares of the two kinds of pair.
  struct Densities {
    double unlinked;
    double linked;
  };

  Mixture() : Mixture(Parameters{}, false) {}
  Mixture(const Parameters& parameters, bool has_links);

  Densities densities(double weight, double scatter) const;
  double link_probability(double weight, double scatter) const;
  /// The share of such pairs that the best cut would get wrong in a record `factor` times as long,
  /// if the peaks kept their places and had no stray tails.
  double error_rate(double scatter, double factor) const;

  const Parameters& parameters() const { return parameters_; }
  bool has_links() const { return has_links_; }

 private:
  struct Component {
    double share;
    double mean;
    double variance;
  };

  double null_variance(double scatter) const;
  double link_share(double scatter) const;

  Parameters parameters_;
  bool has_links_;
  double null_scale_;
  double null_floor_;
  double freedom_;
  double student_norm_;
  double median_weight_;
  double stray_share_;
  std::array<Component, 9> components_{};
};

/// The mixture of greatest posterior density, under weak priors. It has no links unless they raise
/// the likelihood clearly. Requires weights and scatters in units of a typical scatter.
Mixture fit_mixture(std::span<const Cell> cells);

}  // namespace noise2net::inference
