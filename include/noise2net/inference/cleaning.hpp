#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "noise2net/parallel/communicator.hpp"
#include "noise2net/parallel/panel.hpp"

/// Removal of bad samples from a recording's panels, which have one segment. A sample is *struck
/// out* by making it NaN in every channel, so the others keep their times until `without_gaps`.
namespace noise2net::inference {

/// Says how samples are cleaned before their moments are summed. By default they stay as they are.
struct Conditioning {
  bool skip_missing = false;       ///< leave out the samples that have a value that is not finite
  bool reject_outliers = false;    ///< leave out the samples that have a huge spike
  bool detrend = false;            ///< take a straight line out of each node's every segment
  bool standardise = false;        ///< give every node the same variance
  std::optional<double> period{};  ///< if the values are phases: 2 pi for radians, 360 for degrees
  bool fill_missing = false;       ///< bridge short gaps in a channel, before samples are left out
};

inline constexpr int kLongestFilledGap = 5;  ///< in samples

/// Draws a straight line through each short gap in one of the `nodes` channels, except in samples
/// that lack most of their values. Returns how many values that gave to complete samples. `period`
/// is that of `Conditioning`. Collective.
std::int64_t fill_gaps(const parallel::Communicator& comm, const parallel::Panel& panel, int nodes,
                       std::optional<double> period);

inline constexpr int kOutlierWindow = 21;  ///< samples of one panel, among which outliers show

struct StruckOut {
  std::int64_t incomplete = 0;  ///< number of samples with a missing value
  std::int64_t outliers = 0;    ///< number of other samples with an outlier
  std::int64_t filled = 0;      ///< number of missing values that `fill_gaps` has replaced
};

/// Strikes out the samples with a missing value, or with one farther than its channel's limit from
/// the running median. `limits` is [owned channel], in the channels' units, or empty for no limits.
/// `struck` becomes [time], non-zero at those samples. Collective.
StruckOut strike_out(const parallel::Communicator& comm, const parallel::Panel& panel,
                     std::span<const double> limits, std::vector<int>& struck);

/// Removes the `struck` samples in place, and returns the shorter panel.
parallel::Panel without_gaps(const parallel::Panel& panel, std::span<const int> struck);

/// Returns the time indices, in the result of `without_gaps`, that follow a struck sample or a jump
/// of the clock (`jumps`, ascending). `open` carries a gap at the end over to the next panel.
std::vector<int> gaps_left(std::span<const int> struck, std::span<const int> jumps, bool& open);

}  // namespace noise2net::inference
