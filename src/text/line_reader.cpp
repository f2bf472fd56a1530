#include "noise2net/text/line_reader.hpp"

#include <zlib.h>

#include <cerrno>
#include <cstring>
#include <span>
#include <utility>
#include <vector>

#include "noise2net/parallel/error.hpp"
#include "text/encoding.hpp"
#include "text/input_file.hpp"
#include "text/other_formats.hpp"
#include "text/records.hpp"

namespace noise2net::text {
namespace {

constexpr std::size_t kChunkBytes = std::size_t{1} << 18;
constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";

Error not_text(const std::string& path) {
  return bad_file(
      "{} is not a text file in UTF-8, UTF-16 or Windows-1252; a file of another format must be "
      "unpacked, and cannot come through a pipe",
      path);
}

Error unreadable(const std::string& path) {
  return bad_file("cannot read {}: {}", path, std::strerror(errno));
}

}  // namespace

/// Reads a file or a pipe in chunks. It unpacks gzip, and converts UTF-16 and UTF-32 to UTF-8.
class LineReader::Source {
 public:
  explicit Source(const std::string& path) : path_(path) {
    if (path != kStandardInput) file_ = open_file(path, "rb");
    if (!file_) throw unreadable(path);
  }
  ~Source() { inflateEnd(&gzip_); }

  /// Returns false at the end of the file.
  bool append_chunk(std::string& text) {
    const bool at_start = std::exchange(at_start_, false);
    const std::size_t kept = raw_.size();
    raw_.resize(kept + kChunkBytes);
    const std::span<char> chunk = std::span(raw_).subspan(kept);
    std::size_t count = is_gzip() ? 0 : read_stored(chunk);
    if (at_start && std::string_view(chunk.data(), count).starts_with("\x1F\x8B")) {
      if (inflateInit2(&gzip_, 16 + MAX_WBITS) != Z_OK) throw std::bad_alloc();
      packed_.assign(chunk.data(), chunk.data() + count);
      feed_gzip(count);
    }
    if (is_gzip()) count = unpack(chunk);
    raw_.resize(kept + count);
    if (count == 0) {
      if (kept > 0) throw bad_file("{} ends in the middle of a character: it is cut short", path_);
      return false;
    }
    if (at_start) {
      refuse_other_formats(path_, std::string_view(raw_).substr(0, 1024));
      if (const auto encoding = wide_encoding(raw_)) decoder_.emplace(*encoding);
    }
    if (decoder_) {
      std::string_view rest = raw_;
      if (!decoder_->decode(rest, text)) throw not_text(path_);
      raw_.erase(0, raw_.size() - rest.size());
    } else {
      text += raw_;
      raw_.clear();
    }
    return true;
  }

  bool can_seek() const {
    return !decoder_ && !is_gzip() && path_ != kStandardInput && ftello(file_.get()) >= 0;
  }

  void seek(std::int64_t offset) {
    at_start_ = false;
    if (fseeko(file_.get(), offset, SEEK_SET) != 0) throw unreadable(path_);
  }

 private:
  bool is_gzip() const { return !packed_.empty(); }

  std::size_t read_stored(std::span<char> bytes) {
    const std::size_t count = std::fread(bytes.data(), 1, bytes.size(), file_.get());
    if (std::ferror(file_.get()) != 0) throw unreadable(path_);
    return count;
  }

  void feed_gzip(std::size_t bytes) {
    gzip_.next_in = reinterpret_cast<Bytef*>(packed_.data());
    gzip_.avail_in = static_cast<uInt>(bytes);
    total_packed_ += gzip_.avail_in;
  }

  /// zlib's gzread can neither take over a pipe after its first bytes, nor limit the unpacked size.
  std::size_t unpack(std::span<char> bytes) {
    gzip_.next_out = reinterpret_cast<Bytef*>(bytes.data());
    gzip_.avail_out = static_cast<uInt>(bytes.size());
    while (gzip_.avail_out > 0) {
      if (gzip_.avail_in == 0) feed_gzip(read_stored(packed_));
      // Files that were joined with cat have further gzip streams, and tapes pad files with zeros.
      if (gzip_status_ == Z_STREAM_END && (gzip_.avail_in == 0 || *gzip_.next_in == 0)) break;
      if (gzip_status_ == Z_STREAM_END) inflateReset(&gzip_);
      gzip_status_ = inflate(&gzip_, Z_NO_FLUSH);
      if (gzip_status_ != Z_OK && gzip_status_ != Z_STREAM_END) {
        throw bad_file("{} is a gzip file that is cut short or damaged", path_);
      }
    }
    const std::size_t count = bytes.size() - gzip_.avail_out;
    total_unpacked_ += static_cast<std::int64_t>(count);
    check_unpacked_size(path_, total_packed_ - gzip_.avail_in, total_unpacked_);
    return count;
  }

  const std::string& path_;
  File file_{stdin, [](std::FILE*) { return 0; }};  // standard input stays open
  z_stream gzip_{};
  int gzip_status_ = Z_OK;
  std::vector<char> packed_;
  std::int64_t total_packed_ = 0;
  std::int64_t total_unpacked_ = 0;
  std::optional<Decoder> decoder_;
  std::string raw_;  ///< bytes that await decoding
  bool at_start_ = true;
};

LineReader::LineReader(std::string path)
    : path_(std::move(path)), source_(std::make_unique<Source>(path_)) {}

LineReader::~LineReader() = default;

bool LineReader::read_more() {
  buffer_offset_ += static_cast<std::int64_t>(position_);
  buffer_.erase(0, std::exchange(position_, 0));
  const std::size_t kept = buffer_.size();
  if (kept > kMaxLineBytes) {
    throw too_large("{}, line {}: longer than the limit of {} MiB", path_, line_number_ + 1,
                    kMaxLineBytes >> 20);
  }
  const bool more = source_->append_chunk(buffer_);
  if (buffer_.find('\0', kept) != std::string::npos) throw not_text(path_);
  return more;
}

std::optional<std::int64_t> LineReader::offset() const {
  if (!source_->can_seek()) return std::nullopt;
  return buffer_offset_ + static_cast<std::int64_t>(position_);
}

void LineReader::keep_to(std::int64_t begin, std::int64_t end, std::int64_t lines_before) {
  buffer_.clear();
  position_ = 0;
  buffer_offset_ = begin - 1;
  end_ = end;
  line_number_ = lines_before;
  source_->seek(buffer_offset_);
  // Skip the line that holds the byte before `begin`. That line may reach far beyond `end`.
  while (buffer_offset_ < end && read_more() &&
         buffer_.find_first_of("\r\n") == std::string::npos) {
    position_ = buffer_.size();
  }
  next_bytes();
}

/// Returns the next line, before any conversion from Windows-1252.
std::optional<std::string_view> LineReader::next_bytes(bool whole_record) {
  if (buffer_offset_ + static_cast<std::int64_t>(position_) >= end_) return std::nullopt;
  std::size_t length = 0;
  // Buffer two characters past the line, or a CRLF across two chunks would count as two endings.
  do {
    length += std::strcspn(buffer_.c_str() + position_ + length, "\r\n");
  } while (position_ + length + 2 > buffer_.size() && read_more());
  if (position_ == buffer_.size()) return std::nullopt;

  // The mark would hide a quote that begins the first cell.
  const auto rest = [&] { return std::string_view(buffer_).substr(position_); };
  const std::size_t mark =
      rest()[0] == kByteOrderMark[0] && rest().starts_with(kByteOrderMark) ? 3 : 0;
  const bool goes_on = whole_record && leaves_quote_open(rest().substr(mark, length - mark));
  if (goes_on) {
    do {
      length = mark + length_of_record(rest().substr(mark));
    } while (length + 2 * kLongestCell > rest().size() && read_more());
  }
  const std::string_view line = rest().substr(0, length);
  const std::size_t ending = rest().substr(length).starts_with("\r\n") ? 2 : 1;
  position_ = std::min(position_ + length + ending, buffer_.size());
  if (!goes_on) return line;
  line_number_ += join_lines(joined_ = line);
  return joined_;
}

std::optional<std::string_view> LineReader::next() {
  const std::optional<std::string_view> bytes = next_bytes();
  return bytes ? std::optional(decoded(*bytes)) : std::nullopt;
}

std::optional<std::string_view> LineReader::next_record() {
  const std::optional<std::string_view> bytes = next_bytes(/*whole_record=*/true);
  return bytes ? std::optional(decoded(*bytes)) : std::nullopt;
}

std::string_view LineReader::decoded(std::string_view line) {
  ++line_number_;
  // Byte-order marks also occur inside files that were joined with cat.
  while (line.starts_with(kByteOrderMark)) line.remove_prefix(kByteOrderMark.size());
  if (line.ends_with('\x1A')) line.remove_suffix(1);  // DOS's end of file
  if (is_utf8(line)) return line;
  recoded_.clear();
  if (!Decoder("WINDOWS-1252").decode(line, recoded_)) throw not_text(path_);
  return recoded_;
}

std::string read_text(const std::string& path) {
  LineReader reader(path);
  std::string text;
  while (const auto line = reader.next()) text.append(*line).push_back('\n');
  return text;
}

}  // namespace noise2net::text
