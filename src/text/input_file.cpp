#include "text/input_file.hpp"

#include <zlib.h>

#include <cerrno>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <utility>
#include <vector>

#include "noise2net/parallel/error.hpp"
#include "noise2net/text/fields.hpp"

namespace noise2net::text {
namespace {

Error unreadable(const std::string& path) {
  return bad_file("cannot read {}: {}", path, std::strerror(errno));
}

int leave_open(std::FILE* /*stream*/) {
  return 0;
}

}  // namespace

void check_unpacked_size(const std::string& path, std::int64_t packed, std::int64_t unpacked) {
  constexpr std::int64_t kMostGrowth = 100;
  constexpr std::int64_t kHarmless = 16 << 20;
  if (unpacked <= kHarmless || unpacked / kMostGrowth <= packed) return;
  throw too_large(
      "{} unpacks to more than {} times its size, which is the limit; if that is as it should be, "
      "unpack it first",
      path, kMostGrowth);
}

std::string start_of(const std::string& path, std::size_t bytes) {
  std::error_code ignored;
  if (path == kStandardInput || !std::filesystem::is_regular_file(path, ignored)) return {};
  std::string start(bytes, '\0');
  std::ifstream file(path, std::ios::binary);
  start.resize(file.read(start.data(), std::ssize(start)).gcount());
  return start;
}

std::string extension_of(const std::string& path) {
  std::filesystem::path name = lower_case(path);
  if (name.extension() == ".gz") name = name.stem();
  return name.extension();
}

/// zlib's gzread would do, but for a pipe whose first bytes have been looked at, and for the limit.
class InputFile::Gzip {
 public:
  explicit Gzip(std::span<const char> start) : input_(start.begin(), start.end()) {
    if (inflateInit2(&stream_, 16 + MAX_WBITS) != Z_OK) throw std::bad_alloc();
    offer(input_.size());
  }
  Gzip(const Gzip&) = delete;
  Gzip& operator=(const Gzip&) = delete;
  ~Gzip() { inflateEnd(&stream_); }

  std::size_t read(InputFile& file, std::span<char> bytes) {
    stream_.next_out = reinterpret_cast<Bytef*>(bytes.data());
    stream_.avail_out = static_cast<uInt>(bytes.size());
    while (stream_.avail_out > 0) {
      if (stream_.avail_in == 0) offer(file.read_stored(input_));
      // Files that were joined with cat have further members, and tapes add zeros.
      if (status_ == Z_STREAM_END && (stream_.avail_in == 0 || *stream_.next_in == 0)) break;
      if (status_ == Z_STREAM_END) inflateReset(&stream_);
      status_ = inflate(&stream_, Z_NO_FLUSH);
      if (status_ != Z_OK && status_ != Z_STREAM_END) {
        throw bad_file("{} is a gzip file that is cut short or damaged", file.path_);
      }
    }
    const std::size_t count = bytes.size() - stream_.avail_out;
    unpacked_ += static_cast<std::int64_t>(count);
    check_unpacked_size(file.path_, packed_ - stream_.avail_in, unpacked_);
    return count;
  }

 private:
  void offer(std::size_t bytes) {
    stream_.next_in = reinterpret_cast<Bytef*>(input_.data());
    stream_.avail_in = static_cast<uInt>(bytes);
    packed_ += stream_.avail_in;
  }

  std::vector<char> input_;
  z_stream stream_{};
  int status_ = Z_OK;
  std::int64_t packed_ = 0;
  std::int64_t unpacked_ = 0;
};

InputFile::InputFile(std::string path) : path_(std::move(path)), file_(stdin, &leave_open) {
  if (path_ != kStandardInput) file_ = {std::fopen(path_.c_str(), "rb"), &std::fclose};
  if (!file_) throw unreadable(path_);
}

InputFile::~InputFile() = default;

std::size_t InputFile::read_stored(std::span<char> bytes) {
  const std::size_t count = std::fread(bytes.data(), 1, bytes.size(), file_.get());
  if (std::ferror(file_.get()) != 0) throw unreadable(path_);
  return count;
}

std::size_t InputFile::read(std::span<char> bytes) {
  if (gzip_) return gzip_->read(*this, bytes);
  const std::size_t count = read_stored(bytes);
  const bool is_gzip = std::string_view(bytes.data(), count).starts_with("\x1F\x8B");
  if (!std::exchange(at_start_, false) || !is_gzip) return count;
  gzip_ = std::make_unique<Gzip>(bytes.first(count));
  return gzip_->read(*this, bytes);
}

bool InputFile::can_seek() const {
  return !gzip_ && path_ != kStandardInput && ftello(file_.get()) >= 0;
}

void InputFile::seek(std::int64_t offset) {
  at_start_ = false;
  if (fseeko(file_.get(), offset, SEEK_SET) != 0) throw unreadable(path_);
}

}  // namespace noise2net::text
