// Lists an HDF5 file as a `Container`. NetCDF-4 and MATLAB 7.3 files are HDF5 too.
#include <algorithm>
#include <cstring>

#include "io/recordings/formats/formats.hpp"
#include "noise2net/parallel/error.hpp"
#include "text/encoding.hpp"

namespace noise2net::io::recordings {
namespace {

using ReadAll = std::function<herr_t(hid_t type, void* values)>;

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

/// Returns the seconds in a NetCDF time unit such as "days since 1970-01-01"; 1 for other units.
double seconds_in_cf_unit(std::string_view units) {
  for (const auto& [unit, seconds] : {std::pair{"days", 86400.0},
                                      {"hours", 3600},
                                      {"minutes", 60},
                                      {"milliseconds", 1e-3},
                                      {"microseconds", 1e-6},
                                      {"nanoseconds", 1e-9}}) {
    if (units.starts_with(unit) && units.find(" since ") != std::string_view::npos) return seconds;
  }
  return 1;
}

class Hdf5Lister {
 public:
  Hdf5Lister(const std::string& path, bool from_matlab)
      : file_(std::make_shared<Hdf5File>(Hdf5File::open_to_read(path))),
        from_matlab_(from_matlab),
        contents_{path} {}

  Container list() && {
    add_attributes("", ".");
    for (const std::string& link : links_below(".")) {
      // MATLAB keeps the elements of cells, and its internal data, in groups that begin with #.
      if (!link.starts_with('#')) add(link, link, 0);
    }
    return std::move(contents_);
  }

 private:
  /// Lists the objects below a group in natural order: ch2 before ch10.
  std::vector<std::string> links_below(const std::string& group) const {
    std::vector<std::string> links = file_->objects_below(group);
    std::ranges::sort(links, [](const std::string& a, const std::string& b) {
      return strverscmp(a.c_str(), b.c_str()) < 0;
    });
    return links;
  }

  void add_attributes(const std::string& name, const std::string& link) try {
    const Hdf5Id object = file_->own(H5Oopen(file_->handle(), link.c_str(), H5P_DEFAULT));
    std::vector<std::string> leaves;
    const auto collect = [](hid_t, const char* leaf, const H5A_info_t*, void* list) -> herr_t {
      static_cast<std::vector<std::string>*>(list)->emplace_back(leaf);
      return 0;
    };
    file_->checked(H5Aiterate2(*object, H5_INDEX_NAME, H5_ITER_NATIVE, nullptr, collect, &leaves));
    for (const std::string& leaf : leaves) {
      const Hdf5Id attribute = file_->own(H5Aopen(*object, leaf.c_str(), H5P_DEFAULT));
      const Hdf5Id type = file_->own(H5Aget_type(*attribute));
      const auto count = H5Sget_simple_extent_npoints(*file_->own(H5Aget_space(*attribute)));
      const auto read = std::bind_front(H5Aread, *attribute);
      if (double value = 0; is_number_class(H5Tget_class(*type)) && count == 1) {
        file_->checked(read(H5T_NATIVE_DOUBLE, &value));
        contents_.arrays.push_back(scalar(contents_.member(name, leaf), value));
      } else if (H5Tget_class(*type) == H5T_STRING && count > 0) {
        std::vector<std::string> texts = strings_of(*file_, *type, count, read);
        contents_.add_texts(contents_.member(name, leaf),
                            {texts.size(), {[texts] { return texts; }}});
      }
    }
  } catch (const Error&) {
    return;  // an unreadable attribute must not keep the samples from being read
  }

  /// `link` is the object's path in the file, which differs from `name` for an element of a cell.
  void add(const std::string& name, const std::string& link, int depth) {
    if (!from_matlab_) add_attributes(name, link);
    const Hdf5Id object = file_->own(H5Oopen(file_->handle(), link.c_str(), H5P_DEFAULT));
    if (H5Iget_type(*object) == H5I_GROUP && depth > 0) {
      for (const std::string& leaf : links_below(link)) {
        add(contents_.member(name, leaf), contents_.member(link, leaf), depth);
      }
    }
    if (H5Iget_type(*object) != H5I_DATASET) return;
    const Hdf5Id type = file_->own(H5Dget_type(*object));
    const H5T_class_t kind = H5Tget_class(*type);
    const StoredArray array{name, file_->shape(link), from_matlab_, from_matlab_};
    // NetCDF has an unwritten vector for each axis that has no values.
    if (array.size() == 0 || (array.long_axes() < 2 && !file_->is_fully_stored(link))) return;
    if (kind == H5T_REFERENCE && from_matlab_ && depth == 0) {
      add_cell(name, *object, array.size());
    } else if (kind == H5T_STRING || matlab_class(*object) == "char") {
      add_strings(array, link, kind == H5T_STRING ? H5Tget_size(*type) : 0);
    } else if (kind == H5T_COMPOUND && array.shape.size() == 1) {
      add_records(array, link, *type);
    } else if ((is_number_class(kind) || kind == H5T_ENUM) &&
               H5Aexists(*object, "MATLAB_empty") == 0 &&
               (matlab_class(*object) != "logical" || array.shape.front() == array.shape.back())) {
      contents_.arrays.push_back(array);
      contents_.arrays.back().prepare =
          [path = contents_.path, link,
           unit = seconds_in_cf_unit(contents_.word(name + "/units"))](StoredArray& self) {
            prepare_dataset(path, link, self);
            if (unit != 1) self.read = in_seconds(self.read, unit);
          };
    }
  }

  std::string matlab_class(hid_t object) const {
    if (H5Aexists(object, "MATLAB_class") <= 0) return "";
    const Hdf5Id attribute = file_->own(H5Aopen(object, "MATLAB_class", H5P_DEFAULT));
    const Hdf5Id type = file_->own(H5Aget_type(*attribute));
    const auto count = H5Sget_simple_extent_npoints(*file_->own(H5Aget_space(*attribute)));
    if (H5Tget_class(*type) != H5T_STRING || count != 1) return "";
    return strings_of(*file_, *type, 1, std::bind_front(H5Aread, *attribute)).front();
  }

  void add_cell(const std::string& name, hid_t dataset, double count) {
    constexpr double kMostElements = 10'000'000;
    if (count > kMostElements || !file_->has("#refs#") ||
        H5Tequal(*file_->own(H5Dget_type(dataset)), H5T_STD_REF_OBJ) <= 0) {
      return;
    }
    if (link_of_.empty()) {  // HDF5's own search for a name goes through the whole file each time
      for (const std::string& leaf : links_below("#refs#")) {
        hobj_ref_t reference{};
        const std::string link = "#refs#/" + leaf;
        file_->checked(H5Rcreate(&reference, file_->handle(), link.c_str(), H5R_OBJECT, -1));
        link_of_[reference] = link;
      }
    }
    std::vector<hobj_ref_t> elements(static_cast<std::size_t>(count));
    file_->checked(
        H5Dread(dataset, H5T_STD_REF_OBJ, H5S_ALL, H5S_ALL, H5P_DEFAULT, elements.data()));
    for (std::size_t i = 0; i < elements.size(); ++i) {
      const auto link = link_of_.find(elements[i]);
      if (link != link_of_.end()) add(fmt::format("{}{{{}}}", name, i + 1), link->second, 1);
    }
  }

  /// `size` is the bytes in one string, or 0 for MATLAB's characters, which are stored as numbers.
  void add_strings(const StoredArray& array, const std::string& link, std::size_t size) {
    // MATLAB and NetCDF keep a list of texts as a matrix of letters.
    const bool by_letter = size <= 1 && array.shape.size() == 2;
    const std::size_t count = by_letter             ? array.shape[size == 0 ? 1 : 0]
                              : array.shape.empty() ? 1
                                                    : array.shape[0];
    if (!by_letter && (size == 0 || array.shape.size() > 1)) return;
    const auto read = [file = file_, path = contents_.path, link, size, count, by_letter,
                       total = static_cast<std::size_t>(std::min(array.size(), 1e18))] {
      require_filters(*file, path, link);
      if (size == 0) return texts_in_char_matrix(file->read<double>(link), count);
      const Hdf5Id dataset = file->own(H5Dopen2(file->handle(), link.c_str(), H5P_DEFAULT));
      std::vector<std::string> texts =
          strings_of(*file, *file->own(H5Dget_type(*dataset)), total, [&](hid_t as, void* values) {
            return H5Dread(*dataset, as, H5S_ALL, H5S_ALL, H5P_DEFAULT, values);
          });
      if (!by_letter) return texts;
      std::vector<std::string> rows(count);
      for (std::size_t i = 0; i < total; ++i) rows[i / (total / count)] += texts[i];
      return rows;
    };
    contents_.add_texts(array.name, {count, {read}});
  }

  void add_records(StoredArray array, const std::string& link, hid_t type) {
    for (int i = 0; i < H5Tget_nmembers(type); ++i) {
      const std::unique_ptr<char, herr_t (*)(void*)> name(H5Tget_member_name(type, i),
                                                          &H5free_memory);
      if (is_number_class(H5Tget_member_class(type, i))) array.fields.emplace_back(name.get());
      if (H5Tget_member_class(type, i) != H5T_STRING) continue;
      const auto read = [file = file_, link, field = std::string(name.get()), i,
                         count = array.shape[0]] {
        const Hdf5Id dataset = file->own(H5Dopen2(file->handle(), link.c_str(), H5P_DEFAULT));
        const Hdf5Id member = file->own(H5Tget_member_type(*file->own(H5Dget_type(*dataset)), i));
        return strings_of(*file, *member, count, [&](hid_t as, void* values) {
          const Hdf5Id record = file->own(H5Tcreate(H5T_COMPOUND, H5Tget_size(as)));
          file->checked(H5Tinsert(*record, field.c_str(), 0, as));
          return H5Dread(*dataset, *record, H5S_ALL, H5S_ALL, H5P_DEFAULT, values);
        });
      };
      array.text_fields.emplace_back(name.get(), StoredTexts{array.shape[0], {read}});
    }
    const bool is_complex = array.fields == std::vector<std::string>{"r", "i"};
    if (array.fields.empty() || is_complex) return;
    array.shape.push_back(array.fields.size());
    array.column_major = false;
    array.prepare = std::bind_front(prepare_dataset, contents_.path, link);
    contents_.arrays.push_back(std::move(array));
  }

  std::shared_ptr<Hdf5File> file_;
  bool from_matlab_;
  Container contents_;
  std::map<hobj_ref_t, std::string> link_of_;
};

}  // namespace

Container open_hdf5(const std::string& path, Spool& /*spool*/) {
  return Hdf5Lister(path, /*from_matlab=*/false).list();
}

// Version 7.3 is read as HDF5, and not through matio, so that each rank can read its own part.
Container open_matlab_hdf5(const std::string& path, Spool& /*spool*/) {
  Container file = Hdf5Lister(path, /*from_matlab=*/true).list();
  add_eeglab_samples(file);
  return file;
}

}  // namespace noise2net::io::recordings
