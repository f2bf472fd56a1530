#pragma once

#include "noise2net/inference/comparison.hpp"
#include "noise2net/study/run.hpp"

namespace noise2net::study {

/// Tells how the links differ between the conditions A and B. It is the same on all ranks.
struct ComparisonReport {
  graph::Graph
      pairs;  ///< those that are links in either condition, with the differences as weights
  std::vector<inference::Contrast> contrasts;  ///< one for each, on the scale of A
  std::array<int, 2> members{};                ///< the subjects of each, or 1 for a single record
  /// What puts B on the scale of A: "units" that both know, the "rates" per sample, the measured
  /// "noise", "equal noise" if that cannot be measured, or for scores the "links" themselves.
  std::string scale_from{};
  double noise_ratio = 0;  ///< that of B over that of A, in the units of the data; 0 if unknown
  Notes warnings{};
};

/// Compares two results, or two groups of them, and writes the files that the options name. A
/// result from the option `each` is a group of its parts. Collective.
ComparisonReport compare(const parallel::Communicator& comm, std::span<const std::string> paths,
                         const Options& options, const Observer& observer = {});

}  // namespace noise2net::study
