#pragma once

#include <string>
#include <vector>

/// Patterns of files, with the shell's wildcards *, ? and [...].
namespace noise2net::study {

/// Tells whether the path has a wildcard, and is not itself the name of a file.
bool is_pattern(const std::string& path);

/// Lists the files that match, with numbers in their natural order: net2 comes before net10.
std::vector<std::string> files_matching(const std::string& pattern);

/// Returns the end of a matching file's path, from the first folder or name that has a wildcard.
/// That tells the files apart, and stays the same if they are moved together.
std::string name_within(const std::string& pattern, const std::string& file);

}  // namespace noise2net::study
