// Reads an HDF5 table of records. Each number in a record is a column, also within an array member.
#include <algorithm>

#include "io/recordings/formats/formats.hpp"
#include "noise2net/parallel/error.hpp"

namespace noise2net::io::recordings {
namespace {

/// A member of numbers, and the columns that it makes.
struct Member {
  std::string name;
  Shape shape;  ///< empty for a single number
  hsize_t first_column;
  hsize_t columns;
};

/// Returns nothing unless the type is a number or an array of numbers.
std::optional<Shape> shape_of_numbers(const Hdf5File& file, hid_t type) {
  if (is_number_class(H5Tget_class(type))) return Shape{};
  if (H5Tget_class(type) != H5T_ARRAY ||
      !is_number_class(H5Tget_class(*file.own(H5Tget_super(type))))) {
    return std::nullopt;
  }
  Shape shape(file.checked(H5Tget_array_ndims(type)));
  file.checked(H5Tget_array_dims2(type, shape.data()));
  return shape;
}

void read_members(const std::string& path, const std::string& link, std::span<const Member> all,
                  const Shape& start, const Shape& count, std::span<double> values) {
  const auto begins_by = [](hsize_t column) {
    return [column](const Member& member) { return member.first_column <= column; };
  };
  const std::span members(std::ranges::partition_point(all, begins_by(start[1])) - 1,
                          std::ranges::partition_point(all, begins_by(start[1] + count[1] - 1)));
  const hsize_t first = members.front().first_column;
  const hsize_t width = members.back().first_column + members.back().columns - first;
  const Hdf5File file = Hdf5File::open_to_read(path);
  const Hdf5Id record = file.own(H5Tcreate(H5T_COMPOUND, width * sizeof(double)));
  for (const auto& [name, shape, first_column, columns] : members) {
    const Hdf5Id type =
        file.own(shape.empty() ? H5Tcopy(H5T_NATIVE_DOUBLE)
                               : H5Tarray_create2(H5T_NATIVE_DOUBLE, shape.size(), shape.data()));
    file.checked(H5Tinsert(*record, name.c_str(), (first_column - first) * sizeof(double), *type));
  }
  // HDF5 reads an array member only whole.
  std::vector<double> wider(width > count[1] ? width * count[0] : 0);
  const Hdf5Id dataset = file.own(H5Dopen2(file.handle(), link.c_str(), H5P_DEFAULT));
  const Hdf5Id rows = file.own(H5Dget_space(*dataset));
  file.checked(
      H5Sselect_hyperslab(*rows, H5S_SELECT_SET, start.data(), nullptr, count.data(), nullptr));
  file.checked(H5Dread(*dataset, *record, *file.own(H5Screate_simple(1, count.data(), nullptr)),
                       *rows, H5P_DEFAULT, wider.empty() ? values.data() : wider.data()));
  for (hsize_t row = 0; row < wider.size() / width; ++row) {
    std::copy_n(&wider[row * width + start[1] - first], count[1], &values[row * count[1]]);
  }
}

StoredTexts texts_of(const std::shared_ptr<Hdf5File>& file, const std::string& link,
                     const std::string& name, int index, hsize_t count) {
  const auto read = [=] {
    const Hdf5Id dataset = file->own(H5Dopen2(file->handle(), link.c_str(), H5P_DEFAULT));
    const Hdf5Id member = file->own(H5Tget_member_type(*file->own(H5Dget_type(*dataset)), index));
    return strings_of(*file, *member, count, [&](hid_t as, void* values) {
      const Hdf5Id record = file->own(H5Tcreate(H5T_COMPOUND, H5Tget_size(as)));
      file->checked(H5Tinsert(*record, name.c_str(), 0, as));
      return H5Dread(*dataset, *record, H5S_ALL, H5S_ALL, H5P_DEFAULT, values);
    });
  };
  return {count, {read}};
}

}  // namespace

bool is_complex_type(hid_t type) {
  const auto has = [&](const char* name) { return H5Tget_member_index(type, name) >= 0; };
  return H5Tget_class(type) == H5T_COMPOUND && H5Tget_nmembers(type) == 2 &&
         ((has("r") && has("i")) || (has("real") && has("imag")));
}

void add_records(Container& contents, const std::shared_ptr<Hdf5File>& file, StoredArray array,
                 const std::string& link, hid_t type) {
  std::vector<Member> members;
  std::vector<std::string> unread;
  for (int i = 0; i < H5Tget_nmembers(type); ++i) {
    const std::unique_ptr<char, herr_t (*)(void*)> name(H5Tget_member_name(type, i),
                                                        &H5free_memory);
    const Hdf5Id member = file->own(H5Tget_member_type(type, i));
    const std::optional<Shape> shape = shape_of_numbers(*file, *member);
    const double size = StoredArray{"", shape.value_or(Shape{})}.size();
    if (H5Tget_class(*member) == H5T_STRING) {
      array.text_fields.emplace_back(name.get(),
                                     texts_of(file, link, name.get(), i, array.shape[0]));
    } else if (!shape || size == 0 ||
               size + static_cast<double>(array.fields.size()) > Recording::kMaxColumns) {
      unread.emplace_back(name.get());
    } else {
      members.push_back({name.get(), *shape, array.fields.size(), static_cast<hsize_t>(size)});
      for (hsize_t at = 0; at < members.back().columns; ++at) {
        array.fields.push_back(shape->empty() ? name.get() : fmt::format("{}[{}]", name.get(), at));
      }
    }
  }
  if (!unread.empty()) array.notes.add(unread_members(unread));
  if (members.empty()) return contents.add_unread(array, "records without numbers");
  array.shape.push_back(array.fields.size());
  array.column_major = false;
  array.prepare = [path = contents.path, link, members](StoredArray& self) {
    prepare_dataset(path, link, {}, self);
    if (!self.chunk.empty()) self.chunk.push_back(self.fields.size());
    self.read = std::bind_front(read_members, path, link, members);
  };
  contents.arrays.push_back(std::move(array));
}

}  // namespace noise2net::io::recordings
