#pragma once

#include <iconv.h>

#include <optional>
#include <string>
#include <string_view>

namespace noise2net::text {

/// Converts from one encoding to UTF-8.
class Decoder {
 public:
  explicit Decoder(const char* encoding);
  Decoder(const Decoder&) = delete;
  Decoder& operator=(const Decoder&) = delete;
  ~Decoder() { iconv_close(handle_); }

  /// Moves the text from `bytes` to the end of `utf8`; an incomplete last character stays in
  /// `bytes`. Returns false if the bytes are not in this encoding.
  bool decode(std::string_view& bytes, std::string& utf8);

 private:
  iconv_t handle_;
};

/// Returns the name of the UTF-16 or UTF-32 encoding that a file's first bytes show, if any.
std::optional<const char*> wide_encoding(std::string_view start);

bool is_utf8(std::string_view bytes);

/// Returns valid UTF-8 unchanged, and converts any other bytes from Latin-1.
std::string as_utf8(std::string_view bytes);

}  // namespace noise2net::text
