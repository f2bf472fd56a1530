#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "noise2net/study/options.hpp"

namespace noise2net::study {

/// An option and the values that a sweep gives it.
struct Axis {
  const Option* option;
  std::vector<std::string> values;
};

/// Tells whether a sweep accepts a list of values for the option.
bool can_vary(const Option& option);

/// Parses "1,2,5", "lin:FIRST:LAST:COUNT", "log:FIRST:LAST:COUNT" or a mix of them. A value that
/// does not suit the option throws an `Error`, and one that is repeated counts once.
Axis parse_axis(const Option& option, std::string_view list);

/// Enumerates the runs of a parameter sweep. A *point* is one value from each axis, and a *run* one
/// realization of a point. Runs are numbered from 0 by point, with the last axis varying fastest.
class SweepPlan {
 public:
  static constexpr std::int64_t kMaxRuns = 1'000'000;

  /// Throws an `Error` if the sweep would have more than `kMaxRuns` runs.
  SweepPlan(const Options& base, std::vector<Axis> axes);

  const Options& base() const { return base_; }
  /// Returns the axes that have several values, in the order of `option_table()`.
  const std::vector<Axis>& axes() const { return axes_; }
  std::int64_t points() const { return std::ssize(combinations_); }
  std::int64_t runs() const { return points() * base_.sweep.realizations; }

  /// Returns the options of one run, with `output`, `edges` and `checkpoint` cleared. Its seed is a
  /// function of the base seed, the realization, and the simulation's options that differ from
  /// their defaults; for a network file, only the file name counts.
  Options options_of(std::int64_t run) const;

 private:
  Options point_options(std::int64_t combination) const;

  Options base_;
  std::vector<Axis> axes_;
  std::vector<std::int64_t> combinations_;
};

}  // namespace noise2net::study
