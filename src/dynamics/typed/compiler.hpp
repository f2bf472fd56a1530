#pragma once

#include "dynamics/typed/node_values.hpp"
#include "dynamics/typed/program.hpp"

namespace noise2net::dynamics::typed {

/// Makes the program that writes `columns` into the first columns of `out`, in order. It may read
/// the signals in `in` if they are `up_to_date`. It serves the nodes of `values`.
Program compile(Equations& equations, const std::vector<Formula>& columns, bool up_to_date,
                int lanes, const NodeValues& values);

}  // namespace noise2net::dynamics::typed
