#include "noise2net/inference/mixture.hpp"

#include <boost/math/special_functions/gamma.hpp>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

#include "inference/statistics.hpp"
#include "inference/tuning/links.hpp"

namespace noise2net::inference {
namespace {

double logistic(double x) {
  return 1 / (1 + std::exp(-x));
}

}  // namespace

// The fit multiplies the rounding errors of Student's density by billions of pairs, so its norm and
// its shape avoid the terms that would cancel for many degrees of freedom.
Mixture::Mixture(const Parameters& parameters, bool has_links, double repulsive_share,
                 double repulsive_size)
    : parameters_(parameters),
      has_links_(has_links),
      repulsive_share_(repulsive_share),
      null_scale_(std::exp(parameters[kLogNullScale])),
      null_floor_(std::exp(parameters[kLogNullFloor])),
      freedom_(3 + std::exp(parameters[kLogTailFreedom])),
      student_norm_(1 / (boost::math::tgamma_delta_ratio(freedom_ / 2, 0.5) *
                         std::sqrt(freedom_ * std::numbers::pi))),
      median_weight_(std::exp(parameters[kLogLinkWeight])),
      stray_share_(logistic(parameters[kStrayLogOdds])),
      repulsive_size_(repulsive_size) {
  // Several Gaussians approximate the log-normal, because each stays Gaussian when noise is added.
  constexpr double kSpacing = 0.7;     // in standard deviations of the logarithm
  constexpr double kOverlap = 0.6;     // a Gaussian's width over the spacing, for a smooth sum
  constexpr double kNarrowest = 0.05;  // relative to the weight: what the cells can resolve
  const double spread = std::exp(parameters[kLogLinkSpread]);
  const double width = std::hypot(kOverlap * kSpacing * spread, kNarrowest);
  double position = -kSpacing * static_cast<double>(components_.size() - 1) / 2;
  double total = 0;
  for (Component& component : components_) {
    const double mean = median_weight_ * std::exp(spread * position);
    component = {std::exp(-position * position / 2), mean, std::pow(mean * width, 2)};
    total += component.share;
    position += kSpacing;
  }
  for (Component& component : components_) {
    component.share /= total * std::sqrt(2 * std::numbers::pi);
  }
}

double Mixture::null_variance(double scatter) const {
  return std::pow(null_scale_ * scatter, 2) + null_floor_ * null_floor_;
}

double Mixture::null_deviation(double scatter) const {
  return std::sqrt(null_variance(scatter) * freedom_ / (freedom_ - 2));
}

double Mixture::link_share(double scatter) const {
  const double log_odds = parameters_[kLinkLogOdds] + parameters_[kOddsSlope] * std::log(scatter);
  const double most =
      std::max(tuning::kMostShareFromScatter, logistic(parameters_[kLinkLogOdds]) - 1e-12);
  return std::min(logistic(log_odds), most);
}

Mixture::Densities Mixture::densities(double weight, double scatter) const {
  const double variance = null_variance(scatter);
  const double width = std::sqrt(variance);
  const double deviation = weight / width - parameters_[kNullOffset];
  const double shape = std::exp(-(freedom_ + 1) / 2 * std::log1p(deviation * deviation / freedom_));
  const double unlinked = student_norm_ / width * shape + std::numeric_limits<double>::min();
  if (!has_links_) return {unlinked, 0};
  double linked = link_density(weight, variance);
  if (repulsive_share_ > 0) {
    const double size = repulsive_size_;
    const double repulsive = link_density(-weight / size, variance / (size * size)) / size;
    linked = std::lerp(linked, repulsive, repulsive_share_);
  }
  const double share = link_share(scatter);
  return {(1 - share) * unlinked, share * linked};
}

double Mixture::link_density(double weight, double variance) const {
  double usual = 0;
  for (const Component& component : components_) {
    const double both = component.variance + variance;
    const double exponent = std::pow(weight - component.mean, 2) / (2 * both);
    if (exponent < 100) usual += component.share / std::sqrt(both) * std::exp(-exponent);
  }
  // Log-logistic of shape 2: its tail is heavier than Student's, so a huge entry is always a link.
  const double ratio = std::max(weight, 0.0) / median_weight_;
  const double stray = 2 * ratio / (median_weight_ * std::pow(1 + ratio * ratio, 2));
  return std::lerp(usual, stray, stray_share_);
}

double Mixture::link_probability(double weight, double scatter) const {
  const auto [unlinked, linked] = densities(weight, scatter);
  return linked / (linked + unlinked);
}

double Mixture::error_rate(double scatter, double factor) const {
  const double variance = null_variance(scatter) / factor;
  const double share = link_share(scatter);
  if (repulsive_size_ == 1) return error_rate_on_one_side(share, variance);
  return error_rate_on_one_side(share * (1 - repulsive_share_), variance) +
         error_rate_on_one_side(share * repulsive_share_, variance / std::pow(repulsive_size_, 2));
}

double Mixture::error_rate_on_one_side(double share, double variance) const {
  constexpr int kCuts = 40;
  double least = 1;
  for (int index = 0; index <= kCuts; ++index) {
    const double cut = median_weight_ * index / kCuts;
    double missed = 0;
    for (const Component& component : components_) {
      missed += component.share * std::sqrt(2 * std::numbers::pi) *
                normal_tail(component.mean - cut, component.variance + variance);
    }
    least = std::min(least, (1 - share) * normal_tail(cut, variance) + share * missed);
  }
  return least;
}

}  // namespace noise2net::inference
