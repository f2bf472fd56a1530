#pragma once

#include <string_view>

#include "noise2net/io/recording.hpp"

namespace noise2net::io::recordings {

/// The columns and samples of a file, before any column is set aside.
Recording open_by_content(const std::string& path, const RecordingOptions& options, Spool& spool);

/// Reads the format of every file that has no other.
Recording open_text(const std::string& path, const RecordingOptions& options, Spool& spool);

std::vector<std::string> channel_names(const Recording& recording);

/// Keeps the channels that `columns` lists, in the file's order.
void choose_channels(Recording& recording, std::string_view list);

/// Puts the channels in the order of `first`'s, or gives an `Error` if they are not the same.
void match_channels(Recording& recording, const Recording& first);

}  // namespace noise2net::io::recordings
