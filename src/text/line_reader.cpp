#include "noise2net/text/line_reader.hpp"

#include <cstring>
#include <utility>

#include "noise2net/parallel/error.hpp"
#include "text/encoding.hpp"
#include "text/input_file.hpp"
#include "text/other_formats.hpp"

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

}  // namespace

/// The file's bytes in chunks, with wide encodings already turned into UTF-8.
class LineReader::Source {
 public:
  explicit Source(const std::string& path) : path_(path), file_(path) {}

  /// False at the end of the file.
  bool append_chunk(std::string& text) {
    const std::size_t kept = raw_.size();
    raw_.resize(kept + kChunkBytes);
    const std::size_t count = file_.read(std::span(raw_).subspan(kept));
    raw_.resize(kept + count);
    if (count == 0) {
      if (kept > 0) throw bad_file("{} ends in the middle of a character: it is cut short", path_);
      return false;
    }
    if (std::exchange(at_start_, false)) {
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

  bool can_seek() const { return !decoder_ && file_.can_seek(); }

  void seek(std::int64_t offset) {
    at_start_ = false;
    file_.seek(offset);
  }

 private:
  const std::string& path_;
  InputFile file_;
  std::optional<Decoder> decoder_;
  std::string raw_;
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
  // The line that has the byte before `begin` is not ours. It may be far longer than our bytes.
  while (buffer_offset_ < end && read_more() &&
         buffer_.find_first_of("\r\n") == std::string::npos) {
    position_ = buffer_.size();
  }
  next_bytes();
}

/// The next line as the file has it.
std::optional<std::string_view> LineReader::next_bytes() {
  if (buffer_offset_ + static_cast<std::int64_t>(position_) >= end_) return std::nullopt;
  std::size_t length = 0;
  // Two characters past the line must be in sight, or a CRLF across two chunks would count twice.
  do {
    length += std::strcspn(buffer_.c_str() + position_ + length, "\r\n");
  } while (position_ + length + 2 > buffer_.size() && read_more());
  if (position_ == buffer_.size()) return std::nullopt;

  const std::string_view rest = std::string_view(buffer_).substr(position_);
  const std::size_t ending = rest.substr(length).starts_with("\r\n") ? 2 : 1;
  position_ = std::min(position_ + length + ending, buffer_.size());
  return rest.substr(0, length);
}

std::optional<std::string_view> LineReader::next() {
  const std::optional<std::string_view> bytes = next_bytes();
  if (!bytes) return std::nullopt;
  std::string_view line = *bytes;
  ++line_number_;

  // Marks also turn up inside files that were joined with cat.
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
