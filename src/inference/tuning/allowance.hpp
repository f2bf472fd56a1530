#pragma once

namespace noise2net::inference::tuning {

/// Allows a fixed amount, and more in proportion to a standard error or a count. Without the first,
/// a long record would fail for a trifle; without the second, a short one would for its noise.
struct Allowance {
  double fixed;
  double proportional;

  constexpr double operator()(double amount) const { return fixed + proportional * amount; }
};

}  // namespace noise2net::inference::tuning
