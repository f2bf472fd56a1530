#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <vector>

#include "noise2net/study/options.hpp"

namespace noise2net::study {

/// An option and the values that a sweep gives it.
struct Axis {
  const Option* option;
  std::vector<std::string> values;
  std::string parameter{};  ///< for `set`, the name that gets the values

  void apply(Options& options, const std::string& value) const;
  /// Returns the name that it has in a sweep's table, such as "mean_degree" or "set_a".
  std::string column() const;
};

/// Tells whether a sweep accepts a list of values for the option.
bool can_vary(const Option& option);

/// Parses "1,2,5", "lin:FIRST:LAST:COUNT", "log:FIRST:LAST:COUNT" or a mix of them, which for `set`
/// follows "NAME=". A value that does not suit the option throws an `Error`, and one that is
/// repeated counts once.
Axis parse_axis(const Option& option, std::string_view list);

/// The files that each pattern among a sweep's networks stands for.
using Patterns = std::map<std::string, std::vector<std::string>>;

/// Enumerates the runs of a parameter sweep. A *point* is one value from each axis, and a *run* one
/// realization of a point. Runs are numbered from 0 by point, with the last axis varying fastest.
/// The realizations of a pattern take its files in turn, and go round `realizations` times.
class SweepPlan {
 public:
  static constexpr std::int64_t kMaxRuns = 1'000'000;

  /// Throws an `Error` if the sweep would have more than `kMaxRuns` runs. `sweep` finds the files
  /// of any pattern that `patterns` lacks; until then, it counts as one file.
  SweepPlan(const Options& base, std::vector<Axis> axes, Patterns patterns = {});

  const Options& base() const { return base_; }
  /// Returns the axes that have several values, in the order of `option_table()`.
  const std::vector<Axis>& axes() const { return axes_; }
  const Patterns& patterns() const { return patterns_; }
  std::int64_t points() const { return std::ssize(combinations_); }
  std::int64_t runs() const { return first_runs_.back(); }

  std::int64_t point_of(std::int64_t run) const;
  std::int64_t realization_of(std::int64_t run) const { return run - first_run(point_of(run)); }
  std::int64_t first_run(std::int64_t point) const { return first_runs_[point]; }
  std::int64_t runs_at(std::int64_t point) const { return first_run(point + 1) - first_run(point); }
  /// Lists the values of the named option, whether it varies or not.
  std::vector<std::string> values_of(std::string_view option) const;

  /// Returns the options that a point's runs share, with the base seed and any pattern as it is.
  Options options_at(std::int64_t point) const { return combined(combinations_[point]); }
  /// Returns a text that is the same for the options of two points only if they are the same point.
  std::string key_of(const Options& point) const;
  /// Returns the options of one run, with `output`, `edges` and `checkpoint` cleared. Its seed is a
  /// function of the base seed, the realization and, unless the sweep is paired, the simulation's
  /// options that differ from their defaults; for a file, only its name counts.
  Options options_of(std::int64_t run) const;

 private:
  Options combined(std::int64_t combination) const;

  Options base_;
  std::vector<Axis> axes_;
  Patterns patterns_;
  std::vector<std::int64_t> combinations_;
  std::vector<std::int64_t> first_runs_{0};  ///< of each point, and then the number of runs
};

}  // namespace noise2net::study
