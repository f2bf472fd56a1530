// Follows the pointers between the objects of an HDF5 file: links, and the scales of axes.
#include <algorithm>
#include <cstring>

#include "io/recordings/formats/formats.hpp"

namespace noise2net::io::recordings {

std::vector<std::string> soft_and_external_links(const Hdf5File& file) {
  std::vector<std::string> names;
  const auto collect = [](hid_t, const char* name, const H5L_info_t* link, void* list) -> herr_t {
    if (link->type == H5L_TYPE_SOFT || link->type == H5L_TYPE_EXTERNAL) {
      static_cast<std::vector<std::string>*>(list)->emplace_back(name);
    }
    return 0;
  };
  file.checked(H5Lvisit(file.handle(), H5_INDEX_NAME, H5_ITER_INC, collect, &names));
  return names;
}

std::string file_that_holds(const Hdf5File& file, hid_t object) {
  std::string name(file.checked(H5Fget_name(object, nullptr, 0)), '\0');
  file.checked(H5Fget_name(object, name.data(), name.size() + 1));
  return name;
}

std::vector<std::string> scales_of_axes(const Hdf5File& file, hid_t dataset,
                                        std::map<hobj_ref_t, std::string>& known) {
  constexpr const char* kList = "DIMENSION_LIST";
  constexpr std::size_t kLongestName = 4096;
  if (H5Aexists(dataset, kList) <= 0) return {};
  const Hdf5Id attribute = file.own(H5Aopen(dataset, kList, H5P_DEFAULT));
  const auto rank = H5Sget_simple_extent_npoints(*file.own(H5Aget_space(*attribute)));
  if (rank < 1 || rank > H5S_MAX_RANK) return {};
  std::vector<hvl_t> lists(rank);
  if (H5Aread(*attribute, *file.own(H5Tvlen_create(H5T_STD_REF_OBJ)), lists.data()) < 0) return {};
  std::vector<std::string> scales;
  scales.reserve(lists.size());
  for (const hvl_t& list : lists) {
    const hobj_ref_t first = list.len > 0 ? *static_cast<const hobj_ref_t*>(list.p) : 0;
    H5free_memory(list.p);
    const auto [entry, is_new] = known.try_emplace(first);
    if (is_new && first != 0) {
      std::string name(kLongestName, '\0');
      H5Rget_name(dataset, H5R_OBJECT, &first, name.data(), name.size());
      if (name.starts_with('/')) entry->second = name.c_str() + 1;
    }
    scales.push_back(entry->second);
  }
  return scales;
}

}  // namespace noise2net::io::recordings
