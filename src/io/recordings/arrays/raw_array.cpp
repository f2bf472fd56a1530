#include <unistd.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cerrno>
#include <cmath>
#include <cstring>

#include "io/recordings/arrays/stored_array.hpp"
#include "noise2net/parallel/error.hpp"

namespace noise2net::io::recordings {
namespace {

struct Half {
  std::uint16_t bits;

  explicit operator double() const {
    const int exponent = bits >> 10 & 31;
    const int fraction = bits & 1023;
    if (exponent == 31) return std::nan("");
    const double size =
        exponent == 0 ? std::ldexp(fraction, -24) : std::ldexp(1024 + fraction, exponent - 25);
    return bits >> 15 != 0 ? -size : size;
  }
};

template <class T>
void decode(const char* bytes, bool swapped, std::span<double> values) {
  if (std::is_same_v<T, double> && !swapped) {
    std::memcpy(values.data(), bytes, values.size_bytes());
    return;
  }
  for (double& value : values) {
    std::array<char, sizeof(T)> copy{};
    std::memcpy(copy.data(), bytes, sizeof(T));
    if (swapped) std::ranges::reverse(copy);
    value = static_cast<double>(std::bit_cast<T>(copy));
    bytes += sizeof(T);
  }
}

struct Decoder {
  char kind;
  int bytes;
  void (*decode)(const char*, bool, std::span<double>);
};

constexpr std::array kDecoders{
    Decoder{'f', 8, decode<double>},        Decoder{'f', 4, decode<float>},
    Decoder{'f', 2, decode<Half>},          Decoder{'i', 8, decode<std::int64_t>},
    Decoder{'i', 4, decode<std::int32_t>},  Decoder{'i', 2, decode<std::int16_t>},
    Decoder{'i', 1, decode<std::int8_t>},   Decoder{'u', 8, decode<std::uint64_t>},
    Decoder{'u', 4, decode<std::uint32_t>}, Decoder{'u', 2, decode<std::uint16_t>},
    Decoder{'u', 1, decode<std::uint8_t>},
};

const Decoder* decoder_for(NumberType type) {
  return std::find_if(
      kDecoders.data(), kDecoders.data() + kDecoders.size(),
      [&](const Decoder& row) { return row.kind == type.kind && row.bytes == type.bytes; });
}

}  // namespace

void read_exactly(int descriptor, std::int64_t offset, std::span<char> bytes) {
  while (!bytes.empty()) {
    const ssize_t count = pread(descriptor, bytes.data(), bytes.size(), offset);
    if (count <= 0) {
      throw file_failure("cannot read the samples: {}",
                         count == 0 ? "the file has shrunk" : std::strerror(errno));
    }
    bytes = bytes.subspan(count);
    offset += count;
  }
}

void Bytes::use(const std::function<void(int descriptor)>& read) const {
  if (spool != nullptr) return read(spool->descriptor());
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path.c_str(), "rb"),
                                                             &std::fclose);
  if (!file) throw bad_file("cannot read {}: {}", path, std::strerror(errno));
  read(fileno(file.get()));
}

StoredArray::Reader reader_of(const Bytes& bytes, const RawArray& raw) {
  const auto as_matrix = [](Shape shape, hsize_t filling) {
    if (shape.size() < 2) shape.insert(shape.begin(), 2 - shape.size(), filling);
    return shape;
  };
  return [=, matrix = RawArray{raw.offset, as_matrix(raw.shape, 1), raw.type}](
             const Shape& start, const Shape& count, std::span<double> values) {
    bytes.use([&](int descriptor) {
      matrix.read(descriptor, as_matrix(start, 0), as_matrix(count, 1), values);
    });
  };
}

double seconds_in_unit(std::string_view type) {
  for (const auto& [unit, seconds] : {std::pair{"[us", 1e-6},
                                      {"[ms", 1e-3},
                                      {"[s", 1},
                                      {"[m]", 60},
                                      {"[h", 3600},
                                      {"[D", 86400},
                                      {"[W", 604800},
                                      {"[M", 2629746},
                                      {"[Y", 31556952}}) {
    if (type.find(unit) != std::string_view::npos) return seconds;
  }
  return 1e-9;
}

double as_seconds(double count, double unit) {
  return count == -0x1p63 ? std::nan("") : count * unit;
}

StoredArray::Reader in_seconds(StoredArray::Reader read, double unit) {
  return [read = std::move(read), unit](const Shape& start, const Shape& count,
                                        std::span<double> values) {
    read(start, count, values);
    for (double& value : values) value = as_seconds(value, unit);
  };
}

void blank_out(std::span<double> values, double marker) {
  const double rounded = std::abs(marker) < 3e38 ? static_cast<float>(marker) : marker;
  for (double& value : values) value = value == marker || value == rounded ? std::nan("") : value;
}

void NumberType::decode(const char* stored, std::span<double> values) const {
  decoder_for(*this)->decode(stored, swapped, values);
}

bool NumberType::is_supported() const {
  return decoder_for(*this) != kDecoders.data() + kDecoders.size();
}

void RawArray::read(int descriptor, const Shape& start, const Shape& count,
                    std::span<double> values) const {
  constexpr std::size_t kCheapGap = 4096;   // bytes, which cost less to read than a call does
  constexpr std::size_t kCached = 100'000;  // bytes, which are still near when they are decoded
  const std::size_t rank = shape.size();
  const std::size_t row_length = shape[rank - 1];
  const std::size_t width = count[rank - 1];
  const std::size_t rows = count[rank - 2];
  const std::size_t row_bytes = row_length * type.bytes;
  const bool gaps_are_cheap = (row_length - width) * type.bytes <= kCheapGap;
  const std::size_t most_rows = gaps_are_cheap ? std::max<std::size_t>(kCached / row_bytes, 1) : 1;
  const auto decode_run = decoder_for(type)->decode;
  std::vector<char> bytes;
  for (std::size_t row = 0; row < values.size() / width;) {
    const std::size_t at_once = std::min(most_rows, rows - row % rows);
    const std::size_t plane = rank == 3 ? start[0] + row / rows : 0;
    const std::size_t first =
        (plane * shape[rank - 2] + start[rank - 2] + row % rows) * row_length + start[rank - 1];
    bytes.resize((at_once - 1) * row_bytes + width * type.bytes);
    read_exactly(descriptor, offset + static_cast<std::int64_t>(first * type.bytes), bytes);
    for (std::size_t i = 0; i < at_once; ++i, ++row) {
      decode_run(&bytes[i * row_bytes], type.swapped, values.subspan(row * width, width));
    }
  }
}

}  // namespace noise2net::io::recordings
