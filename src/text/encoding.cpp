#include "text/encoding.hpp"

#include <algorithm>
#include <cerrno>
#include <cstdint>

#include "noise2net/parallel/error.hpp"

namespace noise2net::text {

Decoder::Decoder(const char* encoding) : handle_(iconv_open("UTF-8", encoding)) {
  if (reinterpret_cast<std::intptr_t>(handle_) == -1) {
    throw bad_input("this system cannot decode {} text; save the file as UTF-8", encoding);
  }
}

bool Decoder::decode(std::string_view& bytes, std::string& utf8) {
  constexpr std::size_t kMostGrowth = 3;  // the euro sign: one byte in Windows-1252
  const std::size_t start = utf8.size();
  std::size_t room = kMostGrowth * bytes.size();
  utf8.resize(start + room);
  char* input = const_cast<char*>(bytes.data());  // iconv only reads it
  char* output = utf8.data() + start;
  std::size_t left = bytes.size();
  const bool failed = iconv(handle_, &input, &left, &output, &room) == static_cast<std::size_t>(-1);
  const bool valid = !failed || errno == EINVAL;
  utf8.resize(utf8.size() - room);
  bytes.remove_prefix(bytes.size() - left);
  return valid;
}

std::optional<const char*> wide_encoding(std::string_view start) {
  using namespace std::string_view_literals;
  if (start.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (start.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (start.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (start.starts_with("\xFE\xFF")) return "UTF-16BE";
  // Without a byte-order mark, UTF-16 shows in its ASCII characters: every other byte is zero.
  const std::size_t units = std::min<std::size_t>(start.size() / 2, 256);
  std::size_t little = 0;
  std::size_t big = 0;
  for (std::size_t unit = 0; unit < units; ++unit) {
    const char first = start[2 * unit];
    const char second = start[2 * unit + 1];
    if (first != 0 && second == 0) ++little;
    if (first == 0 && second != 0) ++big;
  }
  if (2 * little > units) return "UTF-16LE";
  if (2 * big > units) return "UTF-16BE";
  return std::nullopt;
}

bool is_utf8(std::string_view bytes) {
  unsigned char all_bits = 0;
  for (const char byte : bytes) all_bits |= static_cast<unsigned char>(byte);
  if (all_bits < 0x80) return true;
  std::string copy;
  return Decoder("UTF-8").decode(bytes, copy) && bytes.empty();
}

std::string as_utf8(std::string_view bytes) {
  if (is_utf8(bytes)) return std::string(bytes);
  std::string utf8;
  Decoder("ISO-8859-1").decode(bytes, utf8);
  return utf8;
}

}  // namespace noise2net::text
