#pragma once

#include <string_view>

#include "noise2net/io/recording.hpp"

namespace noise2net::io::recordings {

/// Opens a file in the format that its content shows, without yet setting any column aside.
Recording open_by_content(const std::string& path, const RecordingOptions& options, Spool& spool);

/// Reads an item such as 3 or 2-5. The range is empty for other text, or unless it is below
/// `count`.
parallel::Range numbers_in(const std::string& item, std::int64_t count);

std::vector<std::string> channel_names(const Recording& recording);

/// Keeps the channels in `list`, the value of the option `columns`, in the file's order.
void choose_channels(Recording& recording, std::string_view list);

/// Orders the channels as in `first`, or throws an `Error` if the two have different channels.
void match_channels(Recording& recording, const Recording& first);

}  // namespace noise2net::io::recordings
