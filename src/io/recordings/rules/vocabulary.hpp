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

/// In lower case: "time" for "Time (s)", but "t7" for "T7".
std::string first_word(std::string_view name);

/// Whether a list of texts with this name is one of names.
bool lists_names(std::string_view name);

/// The time between samples, if `name` is that of a sampling rate or an interval.
std::optional<double> interval_from(std::string_view name, double value);

}  // namespace noise2net::io::recordings
