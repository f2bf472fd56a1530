#include "io/recordings/formats/formats.hpp"

#include <algorithm>
#include <boost/algorithm/string.hpp>
#include <cstdlib>
#include <filesystem>
#include <set>
#include <tuple>

#include "noise2net/parallel/error.hpp"

namespace noise2net::io::recordings {
namespace {

/// Returns the first name that a source's pattern matches: %b is a counter, and %% a per cent sign.
std::string first_of_series(const std::string& pattern) {
  std::string name;
  for (std::size_t i = 0; i < pattern.size(); ++i) {
    name += pattern[i] == '%' && pattern[++i] == 'b' ? '0' : pattern[i];
  }
  return name;
}

/// Lists the paths that HDF5 tries for a source file, in order. HDF5 cannot report which it took.
std::vector<std::filesystem::path> places_for(std::filesystem::path source,
                                              const std::filesystem::path& whole) {
  if (source == ".") return {whole};
  std::vector<std::filesystem::path> places;
  if (source.is_absolute()) {
    places.push_back(source);
    source = source.filename();
  }
  std::vector<std::string> folders;
  if (const char* const prefixes = std::getenv("HDF5_VDS_PREFIX")) {
    boost::split(folders, std::string(prefixes), boost::is_any_of(":"));
  }
  for (std::string& folder : folders) {
    boost::replace_first(folder, "${ORIGIN}",
                         std::filesystem::absolute(whole).parent_path().c_str());
    places.push_back(folder / source);
  }
  places.insert(places.end(), {whole.parent_path() / source, source,
                               std::filesystem::canonical(whole).parent_path() / source});
  return places;
}

/// Returns the source with a path and a name under which it can be opened.
Hdf5File::Source located(Hdf5File::Source source, const std::string& whole) {
  source.path = first_of_series(source.path);
  source.name = first_of_series(source.name);
  const std::vector<std::filesystem::path> places = places_for(source.path, whole);
  const auto place = std::ranges::find_if(places, Hdf5File::is_hdf5);
  if (place == places.end() || !Hdf5File::open_to_read(*place).has(source.name)) {
    throw bad_file("{} takes part of a virtual dataset from {} in {}, which cannot be found", whole,
                   source.name, source.path);
  }
  source.path = std::filesystem::canonical(*place);
  return source;
}

/// Lists the dataset's sources, and then their sources, since a source may itself be virtual.
std::vector<Hdf5File::Source> all_sources(const Hdf5File& file, const std::string& path,
                                          const std::string& name) {
  std::vector<Hdf5File::Source> found;
  std::set<std::tuple<std::string, std::string, std::string>> seen;  // a source may recur
  const auto add = [&](const std::vector<Hdf5File::Source>& given, const std::string& whole) {
    for (const Hdf5File::Source& source : given) {
      if (seen.emplace(whole, source.path, source.name).second) {
        found.push_back(located(source, whole));
      }
    }
  };
  add(file.sources(name), path);
  for (std::size_t visited = 0; visited < found.size();) {
    const Hdf5File::Source source = found[visited++];  // a copy, as `found` grows
    add(Hdf5File::open_to_read(source.path).sources(source.name), source.path);
  }
  return found;
}

/// Returns the source's chunk, in the axes of the virtual dataset.
Shape chunk_of(const Hdf5File::Source& source) {
  const Hdf5File holder = Hdf5File::open_to_read(source.path);
  require_filters(holder, source.path, source.name);
  const Shape stored = holder.chunk_shape(source.name);
  if (stored.empty()) return {};
  // A source may be one channel or one trial, so axes of length one do not count on either side.
  const Shape lengths = holder.shape(source.name);
  Shape chunk = source.extent;
  std::size_t axis = 0;
  for (hsize_t& size : chunk) {
    while (axis < lengths.size() && lengths[axis] == 1) ++axis;
    if (size > 1 && axis < lengths.size()) size = std::min(size, stored[axis++]);
  }
  return chunk;
}

}  // namespace

void find_storage(const Hdf5File& file, const std::string& path, const std::string& link,
                  StoredArray& array) {
  const std::vector<Hdf5File::Source> sources = all_sources(file, path, link);
  array.chunk = sources.empty() ? file.chunk_shape(link) : chunk_of(sources.front());
  std::set<std::string> files(array.other_files.begin(), array.other_files.end());
  for (const Hdf5File::Source& source : sources) files.insert(source.path);
  array.other_files.assign(files.begin(), files.end());
}

}  // namespace noise2net::io::recordings
