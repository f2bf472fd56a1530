#pragma once

#include <string>
#include <string_view>

#include "noise2net/parallel/error.hpp"

/// Formats that the program knows but does not read. Their errors give a command to convert them.
namespace noise2net::text {

/// Throws an `Error` if `start`, the file's first bytes, shows such a format.
void refuse_other_formats(const std::string& path, std::string_view start);

/// Returns the error for a file in `format`. `command` has {} for the old and the new file, whose
/// name is the old one's plus `ending`, so that the input is not overwritten.
Error convertible(const std::string& path, std::string_view format, std::string_view command,
                  std::string_view ending, const std::string& last_words = "");

/// Returns the error for a table that pandas can read. `key` names one of several in the file.
Error needs_pandas(const std::string& path, std::string_view format, const std::string& key = "");

}  // namespace noise2net::text
