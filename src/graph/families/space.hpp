#pragma once

#include <array>

#include "noise2net/graph/generators.hpp"

/// What the families that lie in space have in common.
namespace noise2net::graph::families {

/// Coordinates on a periodic grid, or its sides. Those beyond its dimension are 0.
using Site = std::array<int, kMostDimensions>;

inline void check_dimension(const Recipe& recipe) {
  if (recipe.dimension >= 1 && recipe.dimension <= kMostDimensions) return;
  throw bad_option("`dimension` must be from 1 to {}, not {}", kMostDimensions, recipe.dimension);
}

inline int whole_power(int base, int exponent) {
  int power = 1;
  for (int i = 0; i < exponent; ++i) power *= base;
  return power;
}

/// Returns the side of the largest cube with `sites` sites at most.
inline int whole_root(int sites, int dimension) {
  int side = 1;
  while (whole_power(side + 1, dimension) <= sites) ++side;
  return side;
}

/// Sites are numbered along the first axis, then along the second, and so on.
inline Site site_at(int number, const Site& sides) {
  Site site{};
  for (int axis = 0; axis < kMostDimensions && sides[axis] > 0; number /= sides[axis++]) {
    site[axis] = number % sides[axis];
  }
  return site;
}

/// Returns the number of the site that `step` leads to. No step may go back by more than a side.
inline int number_after(const Site& site, const Site& step, const Site& sides) {
  int number = 0;
  for (int axis = kMostDimensions - 1; axis >= 0; --axis) {
    if (sides[axis] == 0) continue;
    number = number * sides[axis] + (site[axis] + step[axis] + sides[axis]) % sides[axis];
  }
  return number;
}

}  // namespace noise2net::graph::families
