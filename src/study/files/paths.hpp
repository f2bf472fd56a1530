#pragma once

#include <span>
#include <string>

#include "noise2net/study/observer.hpp"
#include "noise2net/study/options.hpp"

namespace noise2net::study {

/// Gives an `Error` if two outputs, or an output and an input, are one file, if there is a time
/// limit and nowhere to save, or if the checkpoint is on a host other than the root's. Tells of
/// outputs on a disk that is not shared. Generators among the `inputs` do not count. Collective.
void check_paths(const parallel::Communicator& comm, const Options& options,
                 std::span<const std::string> inputs, const Observer& observer);

}  // namespace noise2net::study
