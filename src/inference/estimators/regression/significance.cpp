#include "inference/estimators/regression/significance.hpp"

#include <boost/math/special_functions/erf.hpp>
#include <boost/math/special_functions/gamma.hpp>

#include <numbers>

namespace noise2net::inference::regression {
namespace {

using InDouble = boost::math::policies::policy<boost::math::policies::promote_double<false>>;

/// Below this logarithm, chances are near underflow, and their leading terms are accurate.
constexpr double kLeastLogChance = -600;

double log_tail_of_chi_squared(double value, int freedom) {
  const double half = freedom / 2.0;
  if (-value / 2 < kLeastLogChance) {
    return (half - 1) * std::log(value / 2) - value / 2 - boost::math::lgamma(half, InDouble{});
  }
  return std::log(freedom == 1 ? std::erfc(std::sqrt(value / 2))
                               : boost::math::gamma_q(half, value / 2, InDouble{}));
}

}  // namespace

bool Significance::add(double gain, int freedom, double prior) {
  if (freedom == 0 || !(gain >= 0 && gain < HUGE_VAL)) return false;
  all_priors_ += prior;
  const double log_chance = log_tail_of_chi_squared(gain, freedom) - std::log(prior);
  if (log_chance >= least_log_chance_) return false;
  least_log_chance_ = log_chance;
  return true;
}

// So many tests are expected to do as well by chance. Their number is taken to be Poisson's.
double Significance::score() const {
  if (least_log_chance_ == HUGE_VAL) return 0;
  const double log_expected = least_log_chance_ + std::log(all_priors_);
  if (log_expected < kLeastLogChance) {
    return std::sqrt(-2 * log_expected - std::log(-std::numbers::pi * log_expected));
  }
  const double chance = -std::expm1(-std::exp(log_expected));
  return std::numbers::sqrt2 * boost::math::erfc_inv(chance, InDouble{});
}

}  // namespace noise2net::inference::regression
