#pragma once

#include "noise2net/inference/readings.hpp"
#include "noise2net/linalg/grid.hpp"

namespace noise2net::study {

/// A saved result, or one of its parts, as a member of a group that is compared with another. Only
/// the root has these.
struct Member {
  std::string path;
  std::string group;  ///< in the file; "." for the result itself
  std::string label;  ///< of a part
  std::vector<std::string> names{};
  std::vector<graph::Link> links{};
  std::vector<double> amplitudes{};  ///< [node] 0 for one that took no part
  bool directed = false;
  std::string quantity{};  ///< what its weights measure, in words
  std::string units{};
  bool has_errors = false;  ///< results of release 380cfaf and earlier have none
  inference::Yardstick yardstick{};
  std::optional<double> interval{};
  std::optional<double> coupling{};
  std::string record{};       ///< of a part: tells the record that it was cut from
  parallel::Range samples{};  ///< of a window
  double error_freedom = HUGE_VAL;
  bool failed = false;
  bool has_estimate = false;  ///< it has its matrices or candidates
  bool has_readings = false;

  std::string title() const { return group == "." ? path : path + ", part " + label; }
};

struct MembersOfFile {
  Member whole;
  std::vector<Member> subjects;  ///< the parts from the option `each`
};
MembersOfFile members_in(const std::string& path);

/// Returns the readings of a member for pairs in its own numbering, on the root. Only the root's
/// arguments count. Collective.
std::vector<inference::Reading> read_pairs_of(const linalg::Grid& grid, const Member& member,
                                              std::vector<graph::Link> pairs);

}  // namespace noise2net::study
