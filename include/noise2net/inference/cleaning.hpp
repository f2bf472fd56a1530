#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "noise2net/parallel/communicator.hpp"
#include "noise2net/parallel/panel.hpp"

/// Steps that prepare a recording's panels, which have one segment. A sample is struck out by
/// making it NaN in every channel, so that the others keep their times until `without_gaps`.
namespace noise2net::inference {

struct StruckOut {
  std::int64_t incomplete = 0;
  std::int64_t outliers = 0;
};

/// Strikes out the samples with a missing value and, if there are `limits` for the owned channels,
/// those with a value farther than that from the median of its neighbours in time. `struck` is
/// set to be non-zero at their times. Collective.
StruckOut strike_out(const parallel::Communicator& comm, const parallel::Panel& panel,
                     std::span<const double> limits, std::vector<int>& struck);

/// Closes up the panel's values in place.
parallel::Panel without_gaps(const parallel::Panel& panel, std::span<const int> struck);

/// The times, in the panel that `without_gaps` makes, that follow a struck sample or one of the
/// clock's `jumps`. `open` carries a gap at the end over to the next panel.
std::vector<int> gaps_left(std::span<const int> struck, std::span<const int> jumps, bool& open);

}  // namespace noise2net::inference
