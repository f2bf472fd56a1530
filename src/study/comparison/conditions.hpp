#pragma once

#include "inference/differences/spread.hpp"
#include "noise2net/study/compare.hpp"
#include "study/comparison/member.hpp"

/// Sets up a comparison on the root. Nothing here communicates.
namespace noise2net::study {

struct Conditions {
  /// Opens the files. If they cannot be compared, it gives an `Error` that says why.
  Conditions(std::span<const std::string> paths, const Options& options);

  /// Returns the `pairs` in the numbering of a member.
  std::vector<graph::Link> pairs_for(const Member& member) const;
  /// Takes the readings of all members to the scale of the first, and tells the report how.
  void put_on_one_scale(inference::ReadingTable& readings, ComparisonReport& report) const;
  /// Warns if the links seem to have changed as unequal sampling intervals would make them.
  void warn_of_intervals(ComparisonReport& report) const;

  std::vector<Member> members;  ///< those of A, and then those of B
  std::size_t of_a = 0;
  std::vector<graph::Link> pairs;  ///< sorted, and numbered as the first member's nodes
  std::vector<bool> is_in_both;    ///< [pair] whether it is a link of both conditions
  Notes warnings;
};

}  // namespace noise2net::study
