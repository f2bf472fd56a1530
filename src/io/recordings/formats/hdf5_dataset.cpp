// Reads the numbers of an HDF5 dataset, with the scaling and the missing values that it declares.
#include <algorithm>

#include "io/recordings/formats/formats.hpp"
#include "noise2net/parallel/error.hpp"

namespace noise2net::io::recordings {
namespace {

std::vector<double> numbers_in(const Hdf5File& file, const std::string& link, const char* name) {
  if (H5Aexists_by_name(file.handle(), link.c_str(), name, H5P_DEFAULT) <= 0) return {};
  const Hdf5Id attribute =
      file.own(H5Aopen_by_name(file.handle(), link.c_str(), name, H5P_DEFAULT, H5P_DEFAULT));
  const auto count = H5Sget_simple_extent_npoints(*file.own(H5Aget_space(*attribute)));
  std::vector<double> values(std::clamp<hssize_t>(count, 0, 100));
  const bool is_read =
      std::ssize(values) == count && H5Aread(*attribute, H5T_NATIVE_DOUBLE, values.data()) >= 0;
  return is_read ? values : std::vector<double>{};
}

/// Applies the attributes of the CF conventions, which NetCDF files follow.
void unpack_values(const Hdf5File& file, const std::string& link, StoredArray& array) {
  std::vector<double> missing = numbers_in(file, link, "_FillValue");
  for (const double value : numbers_in(file, link, "missing_value")) missing.push_back(value);
  std::vector<double> scale = numbers_in(file, link, "scale_factor");
  std::vector<double> offset = numbers_in(file, link, "add_offset");
  if (missing.empty() && scale.empty() && offset.empty()) return;
  if (!missing.empty()) {
    array.notes.add(
        {NoteKind::kMissingValues, "took {:g} as missing, as the file says", missing.front()});
  }
  scale.resize(1, 1);
  offset.resize(1, 0);
  array.read = [read = array.read, missing, scale = scale[0], offset = offset[0]](
                   const Shape& start, const Shape& count, std::span<double> values) {
    read(start, count, values);
    for (const double marker : missing) blank_out(values, marker);
    for (double& value : values) value = value * scale + offset;
  };
}

void read_fields(const Hdf5File& file, const std::string& link, std::span<const std::string> fields,
                 hsize_t first, hsize_t count, std::span<double> values) {
  const Hdf5Id record = file.own(H5Tcreate(H5T_COMPOUND, fields.size() * sizeof(double)));
  for (std::size_t i = 0; i < fields.size(); ++i) {
    file.checked(H5Tinsert(*record, fields[i].c_str(), i * sizeof(double), H5T_NATIVE_DOUBLE));
  }
  const Hdf5Id dataset = file.own(H5Dopen2(file.handle(), link.c_str(), H5P_DEFAULT));
  const Hdf5Id rows = file.own(H5Dget_space(*dataset));
  file.checked(H5Sselect_hyperslab(*rows, H5S_SELECT_SET, &first, nullptr, &count, nullptr));
  file.checked(H5Dread(*dataset, *record, *file.own(H5Screate_simple(1, &count, nullptr)), *rows,
                       H5P_DEFAULT, values.data()));
}

}  // namespace

void prepare_dataset(const std::string& path, const std::string& link, StoredArray& array) {
  const Hdf5File file = Hdf5File::open_to_read(path);
  if (!file.is_fully_stored(link)) {
    throw bad_file(
        "{} in {} claims a size that the file does not hold; it was never written in full",
        array.name, path);
  }
  require_filters(file, path, link);
  find_storage(file, path, link, array);
  if (!array.chunk.empty() && !array.fields.empty()) array.chunk.push_back(array.fields.size());
  // Each read opens the file, since there may be more files than a process can keep open.
  array.read = [path, link, fields = array.fields](const Shape& start, const Shape& count,
                                                   std::span<double> values) {
    const Hdf5File source = Hdf5File::open_to_read(path);
    if (start.empty()) {
      values[0] = source.read<double>(link).at(0);
    } else if (fields.empty()) {
      source.read_block(link, start, count, values);
    } else {
      read_fields(source, link, std::span(fields).subspan(start[1], count[1]), start[0], count[0],
                  values);
    }
  };
  unpack_values(file, link, array);
}

}  // namespace noise2net::io::recordings
