#pragma once

#include "inference/differences/spread.hpp"

namespace noise2net::inference {

/// Returns for each pair the chance that one weight would give readings that differ as much. If the
/// records `are_in_time_order`, a step from one weight to another counts for more.
std::vector<double> chances_of_variation(const ReadingTable& table, bool are_in_time_order);

/// Returns the windows, ascending, with which the network begins to differ from the ones before.
/// Windows overlap unless they are `stride` or more apart.
std::vector<std::size_t> first_windows_of_changes(const ReadingTable& windows, std::size_t stride);

/// Returns every `stride`-th row.
ReadingTable thinned(const ReadingTable& table, std::size_t stride);

}  // namespace noise2net::inference
