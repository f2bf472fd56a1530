#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

namespace noise2net::text {

/// Streams the lines of a text file as UTF-8, however it was saved.
///
/// It reads UTF-8 and UTF-16, with or without a byte-order mark, and takes a line that is not
/// UTF-8 as Windows-1252. Lines may end in LF, CRLF or CR. The file may be packed with gzip, and
/// "-" stands for standard input. A file that cannot be read, or is not text, throws an `Error`.
class LineReader {
 public:
  static constexpr std::size_t kMaxLineBytes = std::size_t{64} << 20;

  explicit LineReader(std::string path);
  ~LineReader();

  /// Returns the next line without its ending, valid until the next call; empty at the file's end.
  std::optional<std::string_view> next();
  /// Does what `next` does, but if a cell in quotes goes on in the next lines, joins those to it
  /// with blanks.
  std::optional<std::string_view> next_record();
  /// Returns the number of the line last read, counting from 1.
  std::int64_t line_number() const { return line_number_; }

  /// Returns the place in the file of the next line's first byte. It is empty for a pipe, for gzip,
  /// and for encodings such as UTF-16.
  std::optional<std::int64_t> offset() const;
  /// Restricts reading to the lines that begin in the byte range [`begin`, `end`), numbered as
  /// if `lines_before` came first. Requires a positive `begin`, in a file that has an `offset`.
  void keep_to(std::int64_t begin, std::int64_t end, std::int64_t lines_before);

 private:
  class Source;

  bool read_more();
  std::optional<std::string_view> next_bytes(bool whole_record = false);
  std::string_view decoded(std::string_view line);

  std::string path_;
  std::unique_ptr<Source> source_;
  std::string buffer_;
  std::size_t position_ = 0;
  std::int64_t buffer_offset_ = 0;  ///< position of the buffer's first byte in the file
  std::int64_t end_ = INT64_MAX;
  std::string joined_;
  std::string recoded_;
  std::int64_t line_number_ = 0;
};

/// Reads a whole file as `LineReader` decodes it, with LF line endings.
std::string read_text(const std::string& path);

}  // namespace noise2net::text
