#include <algorithm>
#include <bit>
#include <cerrno>
#include <cstring>
#include <filesystem>
#include <fstream>

#include "io/recordings/stored_array.hpp"
#include "noise2net/parallel/error.hpp"
#include "noise2net/text/fields.hpp"

namespace noise2net::io::recordings {
namespace {

Error damaged_npy(const std::string& path) {
  return bad_file("{} has no whole NumPy header; it is damaged or cut short", path);
}

/// The header is a Python dictionary. Leaves `file` at the first number.
std::string read_npy_header(const std::string& path, std::ifstream& file) {
  constexpr std::size_t kLongestHeader = 1 << 16;
  std::string start(8, '\0');
  if (!file.read(start.data(), 8) || !start.starts_with("\x93NUMPY")) throw damaged_npy(path);
  std::size_t length = 0;
  for (int byte = 0; byte < (start[6] == 1 ? 2 : 4); ++byte) {
    length |= static_cast<std::size_t>(file.get() & 0xFF) << 8 * byte;
  }
  if (length > kLongestHeader) throw damaged_npy(path);
  std::string header(length, '\0');
  if (!file.read(header.data(), std::ssize(header))) throw damaged_npy(path);
  std::erase_if(header, [](char letter) { return std::strchr(" '\"", letter) != nullptr; });
  return header;
}

}  // namespace

Recording open_npy(const std::string& path, const RecordingOptions& options, Spool& spool) {
  std::ifstream file(path, std::ios::binary);
  const std::string header = read_npy_header(path, file);
  const auto entry = [&](std::string_view key, const char* ends) {
    const std::size_t at = header.find(key);
    if (at == std::string::npos) throw damaged_npy(path);
    return header.substr(at + key.size(),
                         header.find_first_of(ends, at + key.size()) - at - key.size());
  };

  const std::string type = entry("descr:", ",}");
  const char foreign_order = std::endian::native == std::endian::little ? '>' : '<';
  RawArray raw{file.tellg(), {}, {'?'}};
  if (type.size() == 3) raw.type = {type[1], type[2] - '0', type[0] == foreign_order};
  if (!raw.type.is_supported()) {
    throw bad_input("{} does not hold plain real numbers; save an array of floats or integers",
                    path);
  }
  double bytes = raw.type.bytes;
  for (std::string& field : text::split_fields(entry("shape:(", ")"), ',')) {
    if (field.ends_with('L')) field.pop_back();  // from Python 2
    if (field.empty()) continue;
    const std::int64_t size = text::parse_integer(field).value_or(-1);
    if (size < 0) throw damaged_npy(path);
    raw.shape.push_back(size);
    bytes *= static_cast<double>(size);
  }
  const auto available = static_cast<double>(std::filesystem::file_size(path) - raw.offset);
  if (bytes > available) {
    throw bad_file("{} is cut short or damaged: its header announces {} of numbers, but {} follow",
                   path, text::in_bytes(bytes), text::in_bytes(available));
  }
  const bool column_major = entry("fortran_order:", ",}") == "True";
  if (column_major) std::ranges::reverse(raw.shape);

  // Opened for each read, as there may be more files than a process can hold open.
  const auto read = [path, raw](const Shape& start, const Shape& count, std::span<double> values) {
    const std::unique_ptr<std::FILE, int (*)(std::FILE*)> stream(std::fopen(path.c_str(), "rb"),
                                                                 &std::fclose);
    if (!stream) throw bad_file("cannot read {}: {}", path, std::strerror(errno));
    raw.read(fileno(stream.get()), start, count, values);
  };
  Recording recording =
      recording_of(path, {"", raw.shape, column_major, false, read}, options, spool);
  if (bytes < available) {
    recording.notes.push_back(
        fmt::format("{} goes on after its first array; only that was read", path));
  }
  return recording;
}

}  // namespace noise2net::io::recordings
