// HDF5 files in memory. An *image* is the bytes that such a file would have on a disk.
#include <atomic>

#include "noise2net/io/hdf5.hpp"
#include "noise2net/parallel/error.hpp"

namespace noise2net::io {
namespace {

/// HDF5 would copy an image at least twice. These callbacks make each "copy" the image itself.
H5FD_file_image_callbacks_t without_copies(void* image) {
  using Step = H5FD_file_image_op_t;
  return {.image_malloc = [](std::size_t, Step, void* self) { return self; },
          .image_memcpy = [](void* to, const void*, std::size_t, Step, void*) { return to; },
          .image_realloc = [](void*, std::size_t, Step, void*) -> void* { return nullptr; },
          .image_free = [](void*, Step, void*) -> herr_t { return 0; },
          .udata_copy = [](void* self) { return self; },
          .udata_free = [](void*) -> herr_t { return 0; },
          .udata = image};
}

}  // namespace

Hdf5File Hdf5File::in_memory(const std::string& name, std::span<const char> image) {
  constexpr std::size_t kGrowth = 1 << 16;
  // HDF5 identifies files in memory by their paths, so each needs one that no file on disk has.
  static std::atomic<int> count = 0;
  const std::string path = fmt::format("/dev/null/{}", ++count);
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  const Hdf5Id access(H5Pcreate(H5P_FILE_ACCESS));
  H5Pset_fapl_core(*access, kGrowth, /*backing_store=*/false);
  if (image.empty()) {
    H5Pset_alignment(*access, 1, sizeof(double));  // so that arrays can be used in place
    return {name, H5Fcreate(path.c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, *access), true};
  }
  void* const bytes = const_cast<char*>(image.data());
  H5FD_file_image_callbacks_t callbacks = without_copies(bytes);
  H5Pset_file_image_callbacks(*access, &callbacks);
  H5Pset_file_image(*access, bytes, image.size());
  return {name, H5Fopen(path.c_str(), H5F_ACC_RDONLY, *access), false};
}

Hdf5File Hdf5File::reopened() const {
  return {path_, H5Freopen(*id_), writing_};
}

std::string Hdf5File::image() const {
  checked(H5Fflush(*id_, H5F_SCOPE_GLOBAL));
  std::string bytes(checked(H5Fget_file_image(*id_, nullptr, 0)), '\0');
  checked(H5Fget_file_image(*id_, bytes.data(), bytes.size()));
  return bytes;
}

}  // namespace noise2net::io
