#pragma once

#include "inference/answers/answer.hpp"

namespace noise2net::inference {

/// Lists the forbidden pairs that are clearly linked, and the known links that are clearly absent,
/// with the weights that the data gives them. `automatic` tells how strong a link is. Collective.
std::vector<graph::Link> contradictions_in(const Answer& answer, const LinkSelection& automatic);

}  // namespace noise2net::inference
