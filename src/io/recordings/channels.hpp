#pragma once

#include <string_view>

#include "noise2net/io/recording.hpp"

namespace noise2net::io::recordings {

/// Whether no other format claims the file.
bool is_text(const std::string& path);

/// The columns and samples of a file, before any column is set aside.
Recording open_by_content(const std::string& path, const RecordingOptions& options, Spool& spool);

/// Sets aside text, times, indices and trial numbers, and begins a segment where they start again.
void find_channels(Recording& recording);

std::vector<std::string> channel_names(const Recording& recording);

/// Keeps the channels that `columns` lists, in the file's order.
void choose_channels(Recording& recording, std::string_view list);

/// Puts the channels in the order of `first`'s, or gives an `Error` if they are not the same.
void match_channels(Recording& recording, const Recording& first);

/// Whether a column's name says that it numbers trials or subjects.
bool names_a_trial(std::string_view name);

}  // namespace noise2net::io::recordings
