#pragma once

#include "study/observation/observation.hpp"

namespace noise2net::study {

/// Warns of channels that others determine, or else of ones that drift, which only the answer
/// shows. Collective.
std::optional<Note> warning_about_channels(const Observation& observation,
                                           const inference::Answer& answer, bool standardised);

}  // namespace noise2net::study
