#pragma once

#include <optional>
#include <string>
#include <string_view>

/// The words by which files say what a column or a number is.
namespace noise2net::io::recordings {

enum class Meaning {
  kNone,
  kTime,      ///< time, date, seconds
  kIndex,     ///< sample, row, or no name at all
  kCalendar,  ///< year, month, day, hour, minute
  kTrial,     ///< trial, subject
  kNode,      ///< node, channel, sensor
  kId,        ///< id, or any other name that ends so: a trial, a node or a row
  kRemark,    ///< comment
};

Meaning meaning_of(std::string_view name);

/// Returns the first word in lower case: "time" for "Time (s)", but "t7" for "T7".
std::string first_word(std::string_view name);

/// Tells whether a list of texts called `name` is likely to hold the channels' names.
bool lists_names(std::string_view name);

/// Returns the time between samples, if `name` says that `value` is a sampling rate or interval.
std::optional<double> interval_from(std::string_view name, double value);

}  // namespace noise2net::io::recordings
