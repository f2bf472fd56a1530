// Compression filters that are not built into HDF5.
#include <algorithm>
#include <array>

#include "io/recordings/formats/formats.hpp"
#include "noise2net/parallel/error.hpp"

#ifdef NOISE2NET_HAS_LZF
extern "C" {
#include <lzf.h>
}
#endif

namespace noise2net::io::recordings {
namespace {

constexpr H5Z_filter_t kLzf = 32000;

struct Filter {
  H5Z_filter_t id;
  std::string_view name;
  std::string_view package;  ///< the Debian package with its plugin
};

constexpr std::array kFilters{
    Filter{307, "bzip2", "hdf5-filter-plugin"},
    Filter{32001, "Blosc", "hdf5-filter-plugin-blosc-serial"},
    Filter{32004, "LZ4", "hdf5-filter-plugin"},
};

#ifdef NOISE2NET_HAS_LZF
/// Undoes h5py's LZF filter, which has no portable plugin. The third parameter is a chunk's size.
std::size_t unpack_lzf(unsigned flags, std::size_t count, const unsigned* parameters,
                       std::size_t bytes, std::size_t* room, void** buffer) {
  constexpr std::size_t kMostGrowth = 100;  // LZF reaches 88
  if ((flags & H5Z_FLAG_REVERSE) == 0) return 0;
  // A checksum or a scaling filter may have made the chunk a little longer.
  const std::size_t size = std::min<std::size_t>(
      kMostGrowth * bytes, count > 2 ? 2 * std::size_t{parameters[2]} + 64 : UINT32_MAX);
  void* plain = H5allocate_memory(size, false);
  const unsigned length =
      plain == nullptr
          ? 0
          : lzf_decompress(*buffer, bytes, plain, std::min<std::size_t>(size, UINT32_MAX));
  if (length > 0) {
    std::swap(plain, *buffer);
    *room = size;
  }
  H5free_memory(plain);
  return length;
}

constexpr H5Z_class2_t kLzfFilter{H5Z_CLASS_T_VERS, kLzf,    0,         1, "lzf",
                                  nullptr,          nullptr, unpack_lzf};
#endif

}  // namespace

void require_filters(const Hdf5File& file, const std::string& path, const std::string& link) {
  const Hdf5Id dataset = file.own(H5Dopen2(file.handle(), link.c_str(), H5P_DEFAULT));
  const Hdf5Id creation = file.own(H5Dget_create_plist(*dataset));
  for (int i = 0; i < H5Pget_nfilters(*creation); ++i) {
    std::array<char, 40> stored_name{};
    std::size_t no_values = 0;
    const H5Z_filter_t id = H5Pget_filter2(*creation, i, nullptr, &no_values, nullptr,
                                           stored_name.size() - 1, stored_name.data(), nullptr);
#ifdef NOISE2NET_HAS_LZF
    if (H5Zfilter_avail(id) <= 0 && id == kLzf) H5Zregister(&kLzfFilter);
#endif
    if (H5Zfilter_avail(id) > 0) continue;
    const auto* const known = std::ranges::find(kFilters, id, &Filter::id);
    const bool is_known = known != kFilters.end();
    const std::string remedy =
        id == kLzf ? "liblzf-dev (Debian) or liblzf (conda-forge), and build again"
                   : fmt::format(
                         "hdf5plugin (PyPI or conda-forge){}, and set HDF5_PLUGIN_PATH to the "
                         "folder of its plugins",
                         is_known ? fmt::format(" or {} (Debian)", known->package) : "");
    throw bad_file(
        "{} in {} is compressed with the HDF5 filter {} (number {}), which is missing; install the "
        "package {}",
        link, path, is_known ? known->name : stored_name.data(), id, remedy);
  }
}

}  // namespace noise2net::io::recordings
