#include "io/recordings/formats/formats.hpp"

#ifdef NOISE2NET_HAS_MATIO

#include <matio.h>
#include <zlib.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <filesystem>
#include <fstream>
#include <limits>

#include "noise2net/parallel/error.hpp"

namespace noise2net::io::recordings {
namespace {

/// A stream buffer that decompresses the next `bytes` of a file.
class Inflated : public std::streambuf {
 public:
  Inflated(std::istream& file, std::int64_t bytes) : file_(file), unread_(bytes) {
    if (inflateInit(&stream_) != Z_OK) throw std::bad_alloc();
  }
  Inflated(const Inflated&) = delete;
  Inflated& operator=(const Inflated&) = delete;
  ~Inflated() override { inflateEnd(&stream_); }

  /// A missing end mark does not count as corruption, since some writers omit it.
  bool is_corrupt() const {
    return status_ != Z_OK && status_ != Z_STREAM_END && status_ != Z_BUF_ERROR;
  }

 private:
  int_type underflow() override {
    stream_.next_out = reinterpret_cast<Bytef*>(output_.data());
    stream_.avail_out = kBufferBytes;
    while (status_ == Z_OK && stream_.avail_out > 0) {
      if (stream_.avail_in == 0) {
        file_.read(input_.data(), std::min(unread_, std::int64_t{kBufferBytes}));
        unread_ -= file_.gcount();
        stream_.next_in = reinterpret_cast<Bytef*>(input_.data());
        stream_.avail_in = static_cast<uInt>(file_.gcount());
      }
      status_ = inflate(&stream_, Z_NO_FLUSH);
    }
    setg(output_.data(), output_.data(), reinterpret_cast<char*>(stream_.next_out));
    return gptr() == egptr() ? traits_type::eof() : traits_type::to_int_type(*gptr());
  }

  static constexpr uInt kBufferBytes = 1 << 16;
  std::istream& file_;
  std::int64_t unread_;
  z_stream stream_{};
  int status_ = Z_OK;
  std::vector<char> input_ = std::vector<char>(kBufferBytes);
  std::vector<char> output_ = std::vector<char>(kBufferBytes);
};

/// Reads through one variable, and throws at the first fault.
class VariableWalk {
 public:
  VariableWalk(const std::string& path, std::istream& input, bool big_endian)
      : path_(path), input_(input), big_endian_(big_endian) {}

  /// Returns a variable's length: five words, the name, and numbers of the first word's type.
  std::int64_t version_4_bytes(std::int64_t room) {
    constexpr std::array<double, 10> kNumberBytes{8, 4, 4, 2, 2, 1};
    std::array<double, 5> words{};
    for (double& value : words) value = static_cast<double>(word());
    const auto [type, rows, columns, is_complex, name_bytes] = words;
    const double bytes = 20 + name_bytes +
                         rows * columns * (is_complex != 0 ? 2 : 1) *
                             kNumberBytes[static_cast<std::size_t>(type) / 10 % 10];
    require(bytes <= static_cast<double>(room));
    return static_cast<std::int64_t>(bytes);
  }

  /// Checks a variable and returns its length. It is an *element*: a type, a length, and data.
  std::int64_t version_5_bytes(std::int64_t room) {
    const Element variable = element(room);
    if (variable.type == MAT_T_MATRIX) array(variable.end, 0);
    if (variable.type == MAT_T_COMPRESSED) {
      Inflated buffer(input_, variable.bytes);
      std::istream inflated(&buffer);
      VariableWalk inner(path_, inflated, big_endian_);
      // matio ignores the length stored inside, so the variable ends where the stream does.
      require(inner.element(kNoEnd).type == MAT_T_MATRIX);
      inner.array(kNoEnd, 0);
      require(!buffer.is_corrupt());
    }
    return variable.end;
  }

 private:
  static constexpr std::int64_t kNoEnd = std::numeric_limits<std::int64_t>::max();

  struct Element {
    std::int64_t type;
    std::int64_t bytes;
    std::int64_t end;
  };

  void require(bool holds) const {
    if (!holds) throw bad_file("{} is cut short or damaged, or is no MATLAB file", path_);
  }

  std::int64_t word() {
    std::int64_t value = 0;
    for (int byte = 0; byte < 4; ++byte) {
      value |= std::int64_t{input_.get() & 0xFF} << 8 * (big_endian_ ? 3 - byte : byte);
    }
    require(!input_.fail());
    at_ += 4;
    return value;
  }

  Element element(std::int64_t outer_end) {
    const std::int64_t first = word();
    const bool is_short = first > 0xFFFF;  // then type and length share a word
    const std::int64_t bytes = is_short ? first >> 16 : word();
    require(at_ + bytes <= outer_end && (!is_short || bytes <= 4));
    return {first & 0xFFFF, bytes, at_ + bytes};
  }

  /// Skips to the element's end and past its padding, which the last element may lack.
  void leave(const Element& inner) {
    if (at_ < inner.end) require(input_.ignore(inner.end - at_).gcount() == inner.end - at_);
    at_ = std::max(at_, inner.end);
    const std::int64_t padding = (8 - at_ % 8) % 8;
    input_.ignore(padding);
    at_ += padding;
  }

  double entries_of_shape(std::int64_t end) {
    const Element shape = element(end);
    require(shape.bytes % 4 == 0);
    double entries = 1;
    while (at_ < shape.end) entries *= static_cast<double>(word());
    leave(shape);
    return entries;
  }

  std::int64_t count_fields(std::int64_t end) {
    const Element width = element(end);
    require(width.bytes == 4);
    const std::int64_t bytes_per_name = word();
    leave(width);
    const Element names = element(end);
    leave(names);
    return bytes_per_name > 0 ? names.bytes / bytes_per_name : 0;
  }

  /// Checks an array: flags, shape and name, then either numbers or an array per cell or field.
  void array(std::int64_t end, int depth) {
    constexpr int kDeepest = 64;
    const auto has_more = [&] { return at_ < end && input_.peek() != EOF; };
    if (!has_more()) return;
    const std::int64_t start = at_;
    const Element flags = element(end);
    require(flags.bytes == 8 && depth < kDeepest);
    const std::int64_t kind = word() & 0xFF;
    leave(flags);
    double entries = kind == MAT_C_OPAQUE ? 0 : entries_of_shape(end);
    leave(element(end));                            // the name
    if (kind == MAT_C_OBJECT) leave(element(end));  // the name of its class
    const bool has_fields = kind == MAT_C_STRUCT || kind == MAT_C_OBJECT;
    if (has_fields) entries *= static_cast<double>(count_fields(end));

    std::int64_t arrays = 0;
    while (has_more()) {
      const Element inner = element(end);
      if (inner.type == MAT_T_MATRIX) {
        array(inner.end, depth + 1);
        ++arrays;
      }
      leave(inner);
    }
    const bool holds_arrays = has_fields || kind == MAT_C_CELL || kind == MAT_C_FUNCTION;
    const std::int64_t most_entries = holds_arrays ? arrays : at_ - start;
    require(kind == MAT_C_SPARSE || entries <= static_cast<double>(most_entries));
  }

  const std::string& path_;
  std::istream& input_;
  bool big_endian_;
  std::int64_t at_ = 0;
};

}  // namespace

void check_matlab_is_whole(const std::string& path) {
  std::ifstream file(path, std::ios::binary);
  std::string header(128, '\0');
  file.read(header.data(), std::ssize(header));
  const bool version_4 = header.find('\0') < 4;
  const bool big_endian = version_4 ? header[3] != 0 : header.ends_with("MI");
  const auto length = static_cast<std::int64_t>(std::filesystem::file_size(path));
  for (std::int64_t at = version_4 ? 0 : std::ssize(header); at != length;) {
    file.clear();
    file.seekg(at);
    VariableWalk walk(path, file, big_endian);
    at += version_4 ? walk.version_4_bytes(length - at) : walk.version_5_bytes(length - at);
  }
}

}  // namespace noise2net::io::recordings

#endif
