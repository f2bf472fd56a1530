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

/// Whether a sweep takes a list for the option.
bool can_vary(const Option& option);

/// Reads "1,2,5", "lin:FIRST:LAST:COUNT", "log:FIRST:LAST:COUNT" or a mix of them. A value that
/// does not suit the option gives an `Error`, and one that is repeated counts once.
Axis parse_axis(const Option& option, std::string_view list);

/// The runs of a sweep. A *point* is one value from each axis, and a *run* one realization of a
/// point. Runs are numbered by point, with the last axis varying fastest.
class SweepPlan {
 public:
  static constexpr std::int64_t kMaxRuns = 1'000'000;

  /// More than `kMaxRuns` give an `Error`.
  SweepPlan(const Options& base, std::vector<Axis> axes);

  const Options& base() const { return base_; }
  /// Those with several values, in the order of the option table.
  const std::vector<Axis>& axes() const { return axes_; }
  std::int64_t points() const { return std::ssize(combinations_); }
  std::int64_t runs() const { return points() * base_.sweep.realizations; }

  /// Without output files. The seed is a function of the base seed, the realization, and those
  /// options of the simulation that differ from their defaults; of a network file, only its name.
  Options options_of(std::int64_t run) const;

 private:
  Options point_options(std::int64_t combination) const;

  Options base_;
  std::vector<Axis> axes_;
  std::vector<std::int64_t> combinations_;
};

}  // namespace noise2net::study
