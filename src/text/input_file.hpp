#pragma once

#include <algorithm>
#include <cstdint>
#include <cstdio>
#include <memory>
#include <string>

namespace noise2net::text {

/// The name that stands for standard input.
inline constexpr std::string_view kStandardInput = "-";

using File = std::unique_ptr<std::FILE, int (*)(std::FILE*)>;

/// Returns null, and sets errno, if the file cannot be opened.
inline File open_file(const std::string& path, const char* mode) {
  return {std::fopen(path.c_str(), mode), &std::fclose};
}

/// Throws an `Error` if `packed` bytes of an archive unpack to far more than noisy data would.
void check_unpacked_size(const std::string& path, std::int64_t packed, std::int64_t unpacked);

/// Returns the first bytes of a regular file, and nothing for a pipe, which can be read only once.
std::string start_of(const std::string& path, std::size_t bytes);

/// Returns the extension in lower case and with its dot. A final ".gz" is ignored.
std::string extension_of(const std::string& path);

/// Removes the first line from `text`, and returns it without the line feed.
inline std::string_view take_line(std::string_view& text) {
  const std::string_view line = text.substr(0, text.find('\n'));
  text.remove_prefix(std::min(line.size() + 1, text.size()));
  return line;
}

}  // namespace noise2net::text
