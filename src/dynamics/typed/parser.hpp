#pragma once

#include <functional>
#include <span>

#include "dynamics/typed/equations.hpp"
#include "dynamics/typed/tokens.hpp"

namespace noise2net::dynamics::typed {

/// Says what a formula may hold, which depends on its section.
struct Scope {
  /// Returns the value of a name, or throws an `Error`.
  std::function<Formula(const Token& name, bool within_sum)> value_of;
  bool allows_sums = false;
  bool allows_draws = false;
};

/// Adds the formula that `tokens` spell to `equations`. The last token must be an end.
Formula parse_formula(std::span<const Token> tokens, const Scope& scope, Equations& equations);

}  // namespace noise2net::dynamics::typed
