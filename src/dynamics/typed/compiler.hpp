#pragma once

#include <functional>

#include "dynamics/typed/equations.hpp"
#include "dynamics/typed/program.hpp"

namespace noise2net::dynamics::typed {

/// Makes the program that writes `columns` into the first columns of `out`, in order. It may read
/// the signals in `in` if they are `up_to_date`. `coefficient_for` stores what does not vary.
Program compile(Equations& equations, const std::vector<Formula>& columns, bool up_to_date,
                int lanes, const std::function<Coefficient(Formula)>& coefficient_for);

}  // namespace noise2net::dynamics::typed
