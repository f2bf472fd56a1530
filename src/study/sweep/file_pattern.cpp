#include "study/sweep/file_pattern.hpp"

#include <glob.h>

#include <algorithm>
#include <cstring>
#include <filesystem>
#include <memory>

#include "io/memory_file.hpp"

namespace noise2net::study {

constexpr const char* kWildcards = "*?[";

bool is_pattern(const std::string& path) {
  std::error_code ignored;
  return path.find_first_of(kWildcards) != std::string::npos && !io::MemoryFile::exists(path) &&
         !std::filesystem::exists(path, ignored);
}

std::vector<std::string> files_matching(const std::string& pattern) {
  glob_t found{};
  const std::unique_ptr<glob_t, void (*)(glob_t*)> owner(&found, globfree);
  if (glob(pattern.c_str(), GLOB_MARK | GLOB_NOSORT | GLOB_TILDE, nullptr, &found) != 0) return {};
  std::vector<std::string> files(found.gl_pathv, found.gl_pathv + found.gl_pathc);
  std::erase_if(files, [](const std::string& file) { return file.ends_with('/'); });
  std::ranges::sort(files, [](const std::string& one, const std::string& other) {
    return strverscmp(one.c_str(), other.c_str()) < 0;
  });
  return files;
}

std::string name_within(const std::string& pattern, const std::string& file) {
  const std::size_t wildcard = std::min(pattern.find_first_of(kWildcards), pattern.size());
  auto folders = std::ranges::count(pattern.substr(wildcard), '/');
  std::size_t start = file.size();
  while (start > 0 && (file[start - 1] != '/' || folders-- > 0)) --start;
  return file.substr(start);
}

}  // namespace noise2net::study
