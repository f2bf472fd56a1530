#pragma once

#include "noise2net/study/experiment.hpp"

namespace noise2net::study {

/// Warns of what a typed model lacks, and of what its trial has put in doubt. The experiment's
/// options must still be as the user gave them.
void warn_of_equations(const Experiment& experiment, const Observer& observer);

}  // namespace noise2net::study
