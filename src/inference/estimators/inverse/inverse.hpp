#pragma once

#include "inference/estimators/task.hpp"

namespace noise2net::inference {

/// Inverts the task's covariance matrix, and warns if its rank is too low. Collective.
Estimate inverse_of(const Task& task);

}  // namespace noise2net::inference
