#include "text/input_file.hpp"

#include <filesystem>
#include <fstream>

#include "noise2net/parallel/error.hpp"
#include "noise2net/text/fields.hpp"

namespace noise2net::text {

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

}  // namespace noise2net::text
