#include <unistd.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cerrno>
#include <cmath>
#include <cstring>

#include "io/recordings/arrays/stored_array.hpp"
#include "noise2net/parallel/error.hpp"
#include "text/input_file.hpp"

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

struct Int24 {
  std::array<std::uint8_t, 3> bytes;

  explicit operator double() const {
    const bool is_little = std::endian::native == std::endian::little;
    const auto highest = static_cast<std::int8_t>(bytes[is_little ? 2 : 0]);
    return 65536 * highest + 256 * bytes[1] + bytes[is_little ? 0 : 2];
  }
};

template <class T>
void decode(const char* bytes, std::ptrdiff_t stride, bool swapped, std::size_t count,
            double* values, std::size_t spacing) {
  const auto convert = [=](std::ptrdiff_t byte_step, std::size_t value_step) {
    const char* from = bytes;
    for (std::size_t i = 0; i < count; ++i, from += byte_step) {
      std::array<char, sizeof(T)> copy{};
      std::memcpy(copy.data(), from, sizeof(T));
      if (swapped) std::ranges::reverse(copy);
      values[i * value_step] = static_cast<double>(std::bit_cast<T>(copy));
    }
  };
  if (stride != sizeof(T) || spacing != 1) return convert(stride, spacing);
  // Constant steps let the compiler vectorise the loop.
  if (swapped || !std::is_same_v<T, double>) return convert(sizeof(T), 1);
  std::memcpy(values, bytes, count * sizeof(T));
}

struct Decoder {
  char kind;
  int bytes;
  decltype(&decode<double>) function;
};

constexpr std::array kDecoders{
    Decoder{'f', 8, decode<double>},
    Decoder{'f', 4, decode<float>},
    Decoder{'f', 2, decode<Half>},
    Decoder{'i', 8, decode<std::int64_t>},
    Decoder{'i', 4, decode<std::int32_t>},
    Decoder{'i', 2, decode<std::int16_t>},
    Decoder{'i', 1, decode<std::int8_t>},
    Decoder{'u', 8, decode<std::uint64_t>},
    Decoder{'u', 4, decode<std::uint32_t>},
    Decoder{'u', 2, decode<std::uint16_t>},
    Decoder{'u', 1, decode<std::uint8_t>},
    Decoder{'i', 3, decode<Int24>},
    Decoder{'f', sizeof(long double), decode<long double>},
};

const Decoder* decoder_for(NumberType type) {
  return std::ranges::find_if(kDecoders, [&](const Decoder& row) {
    return row.kind == type.kind && row.bytes == type.bytes;
  });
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

void ByteRange::use(const std::function<void(int descriptor)>& read) const {
  if (spool != nullptr) return read(spool->descriptor());
  const text::File file = text::open_file(path, "rb");
  if (!file) throw bad_file("cannot read {}: {}", path, std::strerror(errno));
  read(fileno(file.get()));
}

void StoredArray::read_from(const ByteRange& bytes, NumberType type) {
  in_spool = bytes.spool != nullptr;
  read = [bytes, raw = RawArray{bytes.offset, shape, type}](const Shape& start, const Shape& count,
                                                            std::span<double> values) {
    bytes.use([&](int descriptor) { raw.read(descriptor, start, count, values); });
  };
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

void NumberType::decode(const char* stored, std::ptrdiff_t stride, std::size_t count,
                        double* values, std::size_t spacing) const {
  decoder_for(*this)->function(stored, stride, swapped, count, values, spacing);
}

bool NumberType::is_supported() const {
  return decoder_for(*this) != kDecoders.end();
}

void RawArray::read(int descriptor, const Shape& start, const Shape& count,
                    std::span<double> values) const {
  constexpr std::size_t kCheapGap = 4096;   // reading this many bytes costs less than a call
  constexpr std::size_t kCached = 100'000;  // this many bytes stay in the cache until decoded
  const std::size_t rank = shape.size();
  const std::size_t row_length = rank < 1 ? 1 : shape[rank - 1];
  const std::size_t width = rank < 1 ? 1 : count[rank - 1];
  const std::size_t rows = rank < 2 ? 1 : count[rank - 2];
  const std::size_t row_bytes = row_length * type.bytes;
  const bool gaps_are_cheap = (row_length - width) * type.bytes <= kCheapGap;
  const std::size_t most_rows = gaps_are_cheap ? std::max<std::size_t>(kCached / row_bytes, 1) : 1;
  const auto decode_run = decoder_for(type)->function;
  std::vector<char> bytes;
  for (std::size_t row = 0; row < values.size() / width;) {
    const std::size_t at_once = std::min(most_rows, rows - row % rows);
    std::size_t first = 0;  // the index of the row's first value in the whole array
    for (std::size_t axis = rank, rest = row * width, stride = 1; axis-- > 0;) {
      first += (start[axis] + rest % count[axis]) * stride;
      rest /= count[axis];
      stride *= shape[axis];
    }
    bytes.resize((at_once - 1) * row_bytes + width * type.bytes);
    read_exactly(descriptor, offset + static_cast<std::int64_t>(first * type.bytes), bytes);
    for (std::size_t i = 0; i < at_once; ++i, ++row) {
      decode_run(&bytes[i * row_bytes], type.bytes, type.swapped, width, &values[row * width], 1);
    }
  }
}

}  // namespace noise2net::io::recordings
