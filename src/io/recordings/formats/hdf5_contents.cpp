// Lists an HDF5 file as a `Container`. NetCDF-4 and MATLAB 7.3 files are HDF5 too.
#include <algorithm>
#include <cstring>
#include <set>

#include "io/recordings/formats/formats.hpp"
#include "io/recordings/rules/vocabulary.hpp"
#include "noise2net/parallel/error.hpp"
#include "noise2net/text/fields.hpp"
#include "text/input_file.hpp"
#include "text/time_units.hpp"

namespace noise2net::io::recordings {
namespace {

/// Puts ch2 before ch10.
void sort_naturally(std::vector<std::string>& links) {
  std::ranges::sort(links, [](const std::string& a, const std::string& b) {
    return strverscmp(a.c_str(), b.c_str()) < 0;
  });
}

class Hdf5Lister {
 public:
  Hdf5Lister(const std::string& path, bool from_matlab)
      : file_(std::make_shared<Hdf5File>(Hdf5File::open_to_read(path))),
        from_matlab_(from_matlab),
        contents_{path} {}

  Container list() && {
    add_attributes("", ".");
    // NetCDF has marked its files only since version 4.4.1.
    is_netcdf_ = contents_.texts.contains("_NCProperties") ||
                 text::extension_of(contents_.path).starts_with(".nc");
    std::vector<std::string> links = file_->objects_below(".");
    const std::set<std::string> linked = follow_links();
    links.insert(links.end(), linked.begin(), linked.end());
    sort_naturally(links);
    for (const std::string& link : links) {
      is_linked_ = linked.contains(link);
      // MATLAB keeps the elements of cells, and its internal data, in groups that begin with #.
      if (!link.starts_with('#')) add(link, link, 0);
    }
    return std::move(contents_);
  }

 private:
  std::vector<std::string> links_below(const std::string& group) const {
    std::vector<std::string> links = file_->objects_below(group);
    sort_naturally(links);
    return links;
  }

  /// Lists the soft and external links that lead somewhere, and the objects below those.
  std::set<std::string> follow_links() {
    std::set<std::string> found;
    for (const std::string& link : soft_and_external_links(*file_)) {
      const hid_t id = H5Oopen(file_->handle(), link.c_str(), H5P_DEFAULT);
      if (id < 0) {
        contents_.add_unread({link, {}}, "a link to a file or an object that is missing");
        continue;
      }
      found.insert(link);
      if (H5Iget_type(*file_->own(id)) != H5I_GROUP) continue;
      for (const std::string& leaf : file_->objects_below(link)) {
        found.insert(fmt::format("{}/{}", link, leaf));
      }
    }
    return found;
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
    StoredArray array{name, file_->shape(link), from_matlab_, from_matlab_};
    array.is_linked = is_linked_;
    if (is_linked_) array.other_files = {file_that_holds(*file_, *object)};
    if (!from_matlab_) add_axes(name, *object);
    // NetCDF has an unwritten vector for each axis that has no values.
    if (array.size() == 0 || (array.long_axes() < 2 && !file_->is_fully_stored(link))) return;
    if (kind == H5T_REFERENCE && from_matlab_ && depth == 0) {
      add_cell(name, *object, array.size());
    } else if (kind == H5T_STRING || matlab_class(*object) == "char") {
      add_strings(array, link, kind == H5T_STRING ? H5Tget_size(*type) : 0);
    } else if (is_complex_type(*type)) {
      contents_.add_unread(array, kComplexNumbers);
    } else if (kind == H5T_COMPOUND && array.shape.size() == 1) {
      add_records(contents_, file_, array, link, *type);
    } else if (kind == H5T_COMPOUND || kind == H5T_VLEN || kind == H5T_ARRAY) {
      contents_.add_unread(array, "lists or records in each of its elements");
    } else if ((is_number_class(kind) || kind == H5T_ENUM) &&
               H5Aexists(*object, "MATLAB_empty") == 0 &&
               (matlab_class(*object) != "logical" || array.shape.front() == array.shape.back())) {
      add_numbers(std::move(array), link);
    }
  }

  void add_axes(const std::string& name, hid_t dataset) {
    std::vector<std::string> axes = scales_of_axes(*file_, dataset, scale_of_);
    if (contents_.word(name + "/CLASS") == "DIMENSION_SCALE" && axes.empty()) axes = {name};
    const auto labels = contents_.texts.extract(name + "/DIMENSION_LABELS");
    const auto words = labels ? labels.mapped().read() : std::vector<std::string>{};
    axes.resize(std::max(axes.size(), words.size()));
    for (std::size_t i = 0; i < words.size(); ++i) {
      if (axes[i].empty() && !words[i].empty()) {
        axes[i] = contents_.member(contents_.parent_of(name), words[i]);
      }
    }
    if (!axes.empty()) contents_.axes[name] = std::move(axes);
  }

  /// Times and sampling intervals are read in seconds, if they have a unit.
  void add_numbers(StoredArray array, const std::string& link) {
    const std::string& name = array.name;
    const std::string units = contents_.word(name + "/units");
    const bool is_time =
        array.long_axes() < 2 && !units.empty() && units != "1" &&
        (contents_.is_time(name) || interval_from(contents_.leaf_of(name), 2) == 2);
    const std::optional<double> seconds = is_time ? text::seconds_in_unit(units) : 1;
    array.has_unknown_time_unit = !seconds;
    const NetcdfFlags flags{is_netcdf_,
                            text::lower_case(contents_.word(name + "/_Unsigned")) == "true"};
    array.prepare = [path = contents_.path, link, flags,
                     unit = seconds.value_or(1)](StoredArray& self) {
      prepare_dataset(path, link, flags, self);
      if (unit != 1) self.read = in_seconds(self.read, unit);
    };
    contents_.arrays.push_back(std::move(array));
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

  std::shared_ptr<Hdf5File> file_;
  bool from_matlab_;
  Container contents_;
  std::map<hobj_ref_t, std::string> link_of_;
  std::map<hobj_ref_t, std::string> scale_of_;
  bool is_netcdf_ = false;
  bool is_linked_ = false;  ///< the object that is being added lies behind a soft or external link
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
