#include "noise2net/io/hdf5.hpp"

#include <algorithm>
#include <cerrno>
#include <cmath>
#include <cstdlib>
#include <functional>
#include <numeric>

#include "io/memory_file.hpp"
#include "io/visibility.hpp"
#include "noise2net/parallel/collectives.hpp"
#include "noise2net/parallel/error.hpp"
#include "parallel/info.hpp"
#include "parallel/process/limits.hpp"

namespace noise2net::io {
namespace {

/// Returns the innermost entry of HDF5's error stack, or just the system's message within it.
std::string last_reason() {
  std::string reason = "HDF5 gives no reason";
  const auto innermost = [](unsigned depth, const H5E_error2_t* entry, void* text) -> herr_t {
    if (depth == 0 && entry->desc != nullptr) *static_cast<std::string*>(text) = entry->desc;
    return 0;
  };
  H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, innermost, &reason);
  constexpr std::string_view kMarker = "errno = ";
  if (const std::size_t at = reason.find(kMarker); at != std::string::npos) {
    return parallel::system_reason(std::atoi(&reason[at + kMarker.size()]));
  }
  if (reason.find("memory allocation failed") != std::string::npos) {
    return parallel::system_reason(ENOMEM);
  }
  if (reason.find("version number") != std::string::npos) {
    return fmt::format(
        "{}; it is damaged, or in a layout that is newer than this program's HDF5 {}.{}; save it "
        "again in the default layout, which in h5py means without libver='latest'",
        reason, H5_VERS_MAJOR, H5_VERS_MINOR);
  }
  // MPI-IO does not pass the cause on.
  if (reason != "file write failed") return reason;
  return std::isinf(parallel::file_size_cap())
             ? "the disk may be full, or the quota used up"
             : "the disk may be full, the quota used up, or ulimit -f too low";
}

/// Turns off file locks: many network file systems lack them, and outputs have private names.
Hdf5Id file_access() {
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  Hdf5Id access(H5Pcreate(H5P_FILE_ACCESS));
#if H5_VERSION_GE(1, 12, 1) || (H5_VERS_MINOR == 10 && H5_VERS_RELEASE >= 7)
  H5Pset_file_locking(*access, false, true);
#endif
  return access;
}

/// Turns off the buffer for small writes, whose failure would go unseen when a dataset is closed.
Hdf5Id write_access() {
  Hdf5Id access = file_access();
  H5Pset_sieve_buf_size(*access, 0);
  return access;
}

std::size_t size_of(const Shape& shape) {
  return std::accumulate(shape.begin(), shape.end(), std::size_t{1}, std::multiplies{});
}

std::string take_string(char* text) {
  std::string copy = text == nullptr ? "" : text;
  H5free_memory(text);
  return copy;
}

}  // namespace

void skip_hdf5_shutdown() {
  H5dont_atexit();
  H5open();  // once MPI has started, this would tie the shutdown to MPI_Finalize
}

Hdf5File::Hdf5File(std::string path, hid_t id, bool writing)
    : path_(std::move(path)), writing_(writing), id_(checked(id)) {}

bool Hdf5File::is_hdf5(const std::string& path) {
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  return MemoryFile::find<Hdf5File>(path) != nullptr || H5Fis_hdf5(path.c_str()) > 0;
}

Hdf5File Hdf5File::create(const std::string& path, const Hints& hints) {
  if (const auto* file = MemoryFile::find<Hdf5File>(path)) return file->reopened();
  const Hdf5Id access = write_access();
  if (!hints.empty()) H5Pset_fapl_mpio(*access, MPI_COMM_SELF, parallel::Info(hints).handle());
  return {path, H5Fcreate(path.c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, *access), true};
}

Hdf5File Hdf5File::open_to_read(const std::string& path) {
  constexpr std::size_t kReadAhead = 4096;  // bytes; by default, each small read costs 64 KiB
  if (const auto* file = MemoryFile::find<Hdf5File>(path)) return file->reopened();
  const Hdf5Id access = file_access();
  H5Pset_sieve_buf_size(*access, kReadAhead);
  return {path, H5Fopen(path.c_str(), H5F_ACC_RDONLY, *access), false};
}

Hdf5File Hdf5File::open_to_write(const std::string& path) {
  if (const auto* file = MemoryFile::find<Hdf5File>(path)) return file->reopened();
  return {path, H5Fopen(path.c_str(), H5F_ACC_RDWR, *write_access()), true};
}

Hdf5File Hdf5File::open_together(const parallel::Communicator& comm, const std::string& path,
                                 const Hints& hints) {
  // An opening that failed on some ranks only would leave the others waiting inside MPI.
  if (visibility_of(comm, path, Access::kWrite).ranks < comm.size()) {
    throw file_failure("cannot write {}: not all ranks can open it; use a shared disk", path);
  }
  const Hdf5Id access = write_access();
  if (comm.size() > 1) H5Pset_fapl_mpio(*access, comm.handle(), parallel::Info(hints).handle());
  const hid_t id = H5Fopen(path.c_str(), H5F_ACC_RDWR, *access);
  std::optional<Hdf5File> file;
  parallel::agree(comm, [&] { file.emplace(Hdf5File(path, id, true)); });
  parallel::agree(comm, [&] {
    for (const std::string& name : file->numeric_datasets()) {
      file->datasets_.emplace(name, file->dataset(name));
    }
  });
  return std::move(*file);
}

void Hdf5File::close() {
  datasets_.clear();
  checked(H5Fclose(id_.release()));
}

Hdf5File Hdf5File::group(const std::string& name) const {
  const bool is_new = writing_ && !has(name);
  return {path_,
          is_new ? H5Gcreate2(*id_, name.c_str(), H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT)
                 : H5Gopen2(*id_, name.c_str(), H5P_DEFAULT),
          writing_};
}

void Hdf5File::link(const std::string& name, const std::string& existing) {
  checked(H5Lcreate_hard(*id_, existing.c_str(), *id_, name.c_str(), H5P_DEFAULT, H5P_DEFAULT));
}

void Hdf5File::copy(const std::string& name, const Hdf5File& from) {
  checked(H5Ocopy(from.handle(), name.c_str(), *id_, name.c_str(), H5P_DEFAULT, H5P_DEFAULT));
}

hid_t Hdf5File::checked(hid_t result) const {
  if (result >= 0) return result;
  if (writing_) throw file_failure("cannot write {}: {}", path_, last_reason());
  throw bad_file("cannot read {}: {}", path_, last_reason());
}

Hdf5Id Hdf5File::dataset(const std::string& name) const {
  if (const auto open = datasets_.find(name.substr(name.starts_with('/') ? 1 : 0));
      open != datasets_.end()) {
    checked(H5Iinc_ref(*open->second));
    return Hdf5Id(*open->second);
  }
  return own(H5Dopen2(*id_, name.c_str(), H5P_DEFAULT));
}

Hdf5Id Hdf5File::space(const Shape& shape) const {
  return own(H5Screate_simple(static_cast<int>(shape.size()), shape.data(), nullptr));
}

Hdf5Id Hdf5File::string_type() const {
  Hdf5Id type = own(H5Tcopy(H5T_C_S1));
  checked(H5Tset_size(*type, H5T_VARIABLE));
  checked(H5Tset_cset(*type, H5T_CSET_UTF8));
  return type;
}

Hdf5Id Hdf5File::create_dataset(const std::string& name, hid_t type, const Shape& shape) {
  const Hdf5Id linking = own(H5Pcreate(H5P_LINK_CREATE));
  checked(H5Pset_create_intermediate_group(*linking, 1));
  const Hdf5Id creation = own(H5Pcreate(H5P_DATASET_CREATE));
  checked(H5Pset_alloc_time(*creation, H5D_ALLOC_TIME_EARLY));
  if (H5Tget_class(type) != H5T_STRING) checked(H5Pset_fill_time(*creation, H5D_FILL_TIME_NEVER));
  return own(H5Dcreate2(*id_, name.c_str(), type, *space(shape), *linking, *creation, H5P_DEFAULT));
}

Hdf5Id Hdf5File::selection(const Hdf5Id& dataset, const Shape& start, const Shape& count) const {
  Hdf5Id block = own(H5Dget_space(*dataset));
  if (H5Sget_simple_extent_ndims(*block) != std::ssize(start)) {
    throw bad_file("cannot read {}: an array has the wrong number of dimensions", path_);
  }
  checked(
      H5Sselect_hyperslab(*block, H5S_SELECT_SET, start.data(), nullptr, count.data(), nullptr));
  return block;
}

void Hdf5File::write(const std::string& name, std::span<const double> values, Shape shape) {
  if (shape.empty()) shape = {values.size()};
  const Hdf5Id target = create_dataset(name, H5T_IEEE_F64LE, shape);
  checked(H5Dwrite(*target, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data()));
}

void Hdf5File::write(const std::string& name, std::span<const std::int64_t> values, Shape shape) {
  if (shape.empty()) shape = {values.size()};
  const Hdf5Id target = create_dataset(name, H5T_STD_I64LE, shape);
  checked(H5Dwrite(*target, H5T_NATIVE_INT64, H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data()));
}

void Hdf5File::write(const std::string& name, std::span<const std::string> values) {
  std::vector<const char*> texts(values.size());
  std::ranges::transform(values, texts.begin(), [](const std::string& v) { return v.c_str(); });
  const Hdf5Id type = string_type();
  const Hdf5Id target = create_dataset(name, *type, {values.size()});
  checked(H5Dwrite(*target, *type, H5S_ALL, H5S_ALL, H5P_DEFAULT, texts.data()));
}

void Hdf5File::write(const Attributes& attributes) {
  const Hdf5Id scalar = own(H5Screate(H5S_SCALAR));
  const auto put = [&](const std::string& name, hid_t type, const void* value) {
    const Hdf5Id target =
        own(H5Acreate2(*id_, name.c_str(), type, *scalar, H5P_DEFAULT, H5P_DEFAULT));
    checked(H5Awrite(*target, type, value));
  };
  for (const auto& [name, value] : attributes) {
    if (const auto* integer = std::get_if<std::int64_t>(&value)) {
      put(name, H5T_NATIVE_INT64, integer);
    } else if (const auto* real = std::get_if<double>(&value)) {
      put(name, H5T_NATIVE_DOUBLE, real);
    } else {
      const char* const text = std::get<std::string>(value).c_str();
      put(name, *string_type(), &text);
    }
  }
}

void Hdf5File::reserve(const std::string& name, const Shape& shape) {
  create_dataset(name, H5T_IEEE_F64LE, shape);
}

void Hdf5File::write_block(const std::string& name, const Shape& start, const Shape& count,
                           std::span<const double> values) {
  const Hdf5Id target = dataset(name);
  checked(H5Dwrite(*target, H5T_NATIVE_DOUBLE, *space(count), *selection(target, start, count),
                   H5P_DEFAULT, values.data()));
}

bool Hdf5File::has(const std::string& name) const {
  return H5Lexists(*id_, name.c_str(), H5P_DEFAULT) > 0;
}

std::vector<std::string> Hdf5File::objects_below(const std::string& group) const {
  std::vector<std::string> names;
  const auto collect = [](hid_t, const char* name, const H5L_info_t* link, void* list) -> herr_t {
    if (link->type == H5L_TYPE_HARD) {
      static_cast<std::vector<std::string>*>(list)->emplace_back(name);
    }
    return 0;
  };
  checked(H5Lvisit_by_name(*id_, group.c_str(), H5_INDEX_NAME, H5_ITER_INC, collect, &names,
                           H5P_DEFAULT));
  return names;
}

std::vector<std::string> Hdf5File::numeric_datasets() const {
  std::vector<std::string> names = objects_below(".");
  std::erase_if(names, [&](const std::string& name) {
    const Hdf5Id object = own(H5Oopen(*id_, name.c_str(), H5P_DEFAULT));
    if (H5Iget_type(*object) != H5I_DATASET || H5Aexists(*object, "MATLAB_int_decode") > 0) {
      return true;
    }
    const H5T_class_t kind = H5Tget_class(*own(H5Dget_type(*object)));
    return kind != H5T_INTEGER && kind != H5T_FLOAT;
  });
  return names;
}

bool Hdf5File::is_fully_stored(const std::string& name) const {
  const Hdf5Id source = dataset(name);
  const Shape extent = shape(name);
  const Shape chunk = chunk_shape(name);
  if (chunk.empty()) {
    return size_of(extent) == 0 || H5Dget_storage_size(*source) > 0 ||
           H5Pget_layout(*own(H5Dget_create_plist(*source))) == H5D_VIRTUAL;
  }
  double needed = 1;
  for (std::size_t axis = 0; axis < extent.size(); ++axis) {
    needed *= std::ceil(static_cast<double>(extent[axis]) / static_cast<double>(chunk[axis]));
  }
  hsize_t stored = 0;
  checked(H5Dget_num_chunks(*source, *own(H5Dget_space(*source)), &stored));
  return static_cast<double>(stored) >= needed;
}

Shape Hdf5File::shape(const std::string& name) const {
  const Hdf5Id extent = own(H5Dget_space(*dataset(name)));
  Shape shape(checked(H5Sget_simple_extent_ndims(*extent)));
  checked(H5Sget_simple_extent_dims(*extent, shape.data(), nullptr));
  return shape;
}

Shape Hdf5File::chunk_shape(const std::string& name) const {
  const Hdf5Id creation = own(H5Dget_create_plist(*dataset(name)));
  if (H5Pget_layout(*creation) != H5D_CHUNKED) return {};
  Shape chunk(shape(name).size());
  checked(H5Pget_chunk(*creation, static_cast<int>(chunk.size()), chunk.data()));
  return chunk;
}

std::vector<Hdf5File::Source> Hdf5File::sources(const std::string& name) const {
  const Hdf5Id creation = own(H5Dget_create_plist(*dataset(name)));
  std::size_t count = 0;
  if (H5Pget_layout(*creation) == H5D_VIRTUAL) checked(H5Pget_virtual_count(*creation, &count));
  std::vector<Source> sources;
  for (std::size_t i = 0; i < count; ++i) {
    const auto text = [&](auto get) {
      std::string value(checked(get(*creation, i, nullptr, 0)), '\0');
      checked(get(*creation, i, value.data(), value.size() + 1));
      return value;
    };
    const Hdf5Id filled = own(H5Pget_virtual_vspace(*creation, i));
    Shape first(checked(H5Sget_simple_extent_ndims(*filled)));
    Shape extent = first;
    if (H5Sget_select_bounds(*filled, first.data(), extent.data()) < 0) continue;  // fills nothing
    for (std::size_t axis = 0; axis < extent.size(); ++axis) {
      if (extent[axis] != H5S_UNLIMITED) extent[axis] += 1 - first[axis];
    }
    sources.push_back({text(H5Pget_virtual_filename), text(H5Pget_virtual_dsetname), extent});
  }
  return sources;
}

template <class T>
std::vector<T> Hdf5File::read(const std::string& name) const {
  const auto read_as = [&](hid_t type, void* values) {
    checked(H5Dread(*dataset(name), type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values));
  };
  const std::size_t size = size_of(shape(name));
  // Each value takes at least a byte, which bounds the memory that a damaged header can claim.
  hsize_t file_bytes = 0;
  checked(H5Fget_filesize(*own(H5Iget_file_id(*id_)), &file_bytes));
  if (size > file_bytes) throw bad_file("cannot read {}: {} claims an absurd size", path_, name);
  std::vector<T> values(size);
  if constexpr (std::is_same_v<T, std::string>) {
    std::vector<char*> texts(size);
    read_as(*string_type(), texts.data());
    std::ranges::transform(texts, values.begin(), take_string);
  } else {
    read_as(std::is_same_v<T, double> ? H5T_NATIVE_DOUBLE : H5T_NATIVE_INT64, values.data());
  }
  return values;
}

template std::vector<double> Hdf5File::read(const std::string&) const;
template std::vector<std::int64_t> Hdf5File::read(const std::string&) const;
template std::vector<std::string> Hdf5File::read(const std::string&) const;

void Hdf5File::read_block(const std::string& name, const Shape& start, const Shape& count,
                          std::span<double> values) const {
  const Hdf5Id source = dataset(name);
  checked(H5Dread(*source, H5T_NATIVE_DOUBLE, *space(count), *selection(source, start, count),
                  H5P_DEFAULT, values.data()));
}

std::int64_t Hdf5File::integer(const std::string& name) const {
  const Value value = attribute(name).value_or("");
  if (const auto* whole = std::get_if<std::int64_t>(&value)) return *whole;
  throw bad_file("cannot read {}: it lacks the attribute {}", path_, name);
}

std::optional<Value> Hdf5File::attribute(const std::string& name) const {
  if (checked(H5Aexists(*id_, name.c_str())) == 0) return std::nullopt;
  const Hdf5Id source = own(H5Aopen(*id_, name.c_str(), H5P_DEFAULT));
  if (H5Sget_simple_extent_npoints(*own(H5Aget_space(*source))) != 1) return std::nullopt;
  const Hdf5Id type = own(H5Aget_type(*source));
  const auto read_as = [&](hid_t memory_type, auto value) {
    checked(H5Aread(*source, memory_type, &value));
    return value;
  };
  if (H5Tget_class(*type) == H5T_INTEGER) return read_as(H5T_NATIVE_INT64, std::int64_t{});
  if (H5Tget_class(*type) == H5T_FLOAT) return read_as(H5T_NATIVE_DOUBLE, 0.0);
  if (H5Tis_variable_str(*type) <= 0) return std::nullopt;
  return take_string(read_as(*type, static_cast<char*>(nullptr)));
}

}  // namespace noise2net::io
