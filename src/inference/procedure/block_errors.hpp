#pragma once

#include "inference/procedure/solve.hpp"

namespace noise2net::inference {

/// After a failed check, the model's standard errors do not hold. This repeats the estimate on
/// blocks of `task.replay`, and sets `Estimate::block_errors` by how far those scatter beyond their
/// own errors. So it matters little how long the blocks are. If that cannot be done, it adds a
/// warning. It does nothing unless the check has failed. Collective.
void measure_block_errors(const Task& task, Solution& solution, double available_bytes);

}  // namespace noise2net::inference
