// Reads the numbers and the strings of an HDF5 dataset.
#include <cstring>

#include "io/recordings/formats/formats.hpp"
#include "noise2net/parallel/error.hpp"
#include "text/encoding.hpp"

namespace noise2net::io::recordings {

std::vector<std::string> strings_of(const Hdf5File& file, hid_t type, std::size_t count,
                                    const ReadAll& read) {
  constexpr double kMostBytes = 1 << 30;
  const std::size_t size = H5Tget_size(type);
  if (static_cast<double>(count) * static_cast<double>(size + sizeof(std::string)) > kMostBytes) {
    throw too_large("a list of texts in an HDF5 file takes more than the limit of 1 GiB");
  }
  std::vector<char> bytes(count * size + 1);
  file.checked(read(type, bytes.data()));
  std::vector<std::string> texts(count);
  for (std::size_t i = 0; i < count; ++i) {
    const bool is_pointer = H5Tis_variable_str(type) > 0;
    char* const text = is_pointer ? reinterpret_cast<char**>(bytes.data())[i] : &bytes[i * size];
    if (text == nullptr) continue;
    texts[i] = text::as_utf8({text, strnlen(text, is_pointer ? SIZE_MAX : size)});
    if (is_pointer) H5free_memory(text);
  }
  return texts;
}

bool is_number_class(H5T_class_t kind) {
  return kind == H5T_INTEGER || kind == H5T_FLOAT;
}

void prepare_dataset(const std::string& path, const std::string& link, NetcdfFlags flags,
                     StoredArray& array) {
  const Hdf5File file = Hdf5File::open_to_read(path);
  if (!file.is_fully_stored(link)) {
    throw bad_file(
        "{} in {} claims a size that the file does not hold; it was never written in full",
        array.name, path);
  }
  require_filters(file, path, link);
  find_storage(file, path, link, array);
  // Each read opens the file, since there may be more files than a process can keep open.
  array.read = [path, link](const Shape& start, const Shape& count, std::span<double> values) {
    const Hdf5File source = Hdf5File::open_to_read(path);
    if (start.empty()) {
      values[0] = source.read<double>(link).at(0);
    } else {
      source.read_block(link, start, count, values);
    }
  };
  unpack_values(link, file, flags, array);
}

}  // namespace noise2net::io::recordings
