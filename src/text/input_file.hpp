#pragma once

#include <cstdint>
#include <cstdio>
#include <memory>
#include <span>
#include <string>

namespace noise2net::text {

/// The name that stands for standard input.
inline constexpr std::string_view kStandardInput = "-";

/// Gives an `Error` if `packed` bytes of an archive have swollen to more than noise ever does.
void check_unpacked_size(const std::string& path, std::int64_t packed, std::int64_t unpacked);

/// The first bytes of a regular file; none of a pipe, which can be read only once.
std::string start_of(const std::string& path, std::size_t bytes);

/// In lower case, with its dot, and without a ".gz" after it.
std::string extension_of(const std::string& path);

/// The bytes of a file or a pipe, unpacked if they are gzip.
class InputFile {
 public:
  explicit InputFile(std::string path);
  ~InputFile();

  /// Fills `bytes`, unless the file ends first, and returns how many it has read.
  std::size_t read(std::span<char> bytes);
  bool can_seek() const;
  void seek(std::int64_t offset);

 private:
  class Gzip;

  std::size_t read_stored(std::span<char> bytes);

  std::string path_;
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_;
  std::unique_ptr<Gzip> gzip_;
  bool at_start_ = true;
};

}  // namespace noise2net::text
