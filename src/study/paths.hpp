#pragma once

#include <span>
#include <string>

#include "noise2net/study/options.hpp"

namespace noise2net::study {

/// Gives an `Error` if two outputs, or an output and an input, are one file, or if there is a time
/// limit and nowhere to save. Generators among the `inputs` do not count. Collective.
void check_paths(const parallel::Communicator& comm, const Options& options,
                 std::span<const std::string> inputs);

}  // namespace noise2net::study
