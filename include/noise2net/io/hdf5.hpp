#pragma once

#include <hdf5.h>

#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "noise2net/io/hints.hpp"
#include "noise2net/parallel/communicator.hpp"

namespace noise2net::io {

using Value = std::variant<std::int64_t, double, std::string>;
using Attributes = std::vector<std::pair<std::string, Value>>;
using Shape = std::vector<hsize_t>;

/// Turns off HDF5's clean-up at exit, which crashes after a file has failed to close, as on a full
/// disk. A program that closes all its files does not need it. Call this before MPI starts.
void skip_hdf5_shutdown();

/// Owns an HDF5 id of any kind.
class Hdf5Id {
 public:
  explicit Hdf5Id(hid_t id) : id_(id) {}
  Hdf5Id(Hdf5Id&& other) noexcept : id_(other.release()) {}
  Hdf5Id& operator=(Hdf5Id&&) = delete;
  ~Hdf5Id() {
    if (id_ >= 0) H5Idec_ref(id_);
  }

  hid_t operator*() const { return id_; }
  hid_t release() { return std::exchange(id_, H5I_INVALID_HID); }

 private:
  hid_t id_;
};

/// An open HDF5 file. Whatever fails throws an `Error`, and HDF5 itself prints nothing.
///
/// One rank lays a file out and writes its small parts, as parallel HDF5 cannot write strings of
/// variable length. The ranks then open it together, and write blocks of its arrays independently.
class Hdf5File {
 public:
  static bool is_hdf5(const std::string& path);
  /// Creates or truncates a file. `hints` set its striping, and then allow only `reserve`.
  static Hdf5File create(const std::string& path, const Hints& hints = {});
  static Hdf5File open_to_read(const std::string& path);
  static Hdf5File open_to_write(const std::string& path);
  /// Opens a file on all ranks, for `write_block` only. Throws an `Error` unless all ranks see the
  /// file. Collective, as is closing the file.
  static Hdf5File open_together(const parallel::Communicator& comm, const std::string& path,
                                const Hints& hints = {});

  /// Creates a file in memory, or opens the bytes in `image` for reading. The bytes are not copied,
  /// and must outlive the file. `name` is for messages.
  static Hdf5File in_memory(const std::string& name, std::span<const char> image = {});

  /// Opens the same file again.
  Hdf5File reopened() const;
  /// Returns a group, made if need be, as if it were the root. It must not outlive the file, and is
  /// not closed by `close`.
  Hdf5File group(const std::string& name) const;
  /// Gives the object at the absolute path `existing` a further `name`, which takes no room.
  void link(const std::string& name, const std::string& existing);
  /// Copies an object, with all below it, from another file.
  void copy(const std::string& name, const Hdf5File& from);
  /// Returns the bytes of a file that was made in memory.
  std::string image() const;

  /// Closes the file and, unlike the destructor, throws an `Error` if the data did not reach it.
  void close();

  /// Writes a row-major dataset, 1-D if `shape` is empty. Groups in `name` are made as needed.
  void write(const std::string& name, std::span<const double> values, Shape shape = {});
  void write(const std::string& name, std::span<const std::int64_t> values, Shape shape = {});
  void write(const std::string& name, std::span<const std::string> values);
  void write(const Attributes& attributes);
  /// Allocates a float64 dataset. In a new file, what is never written reads as zero.
  void reserve(const std::string& name, const Shape& shape);
  /// Writes row-major `values` to the hyperslab with the corner `start` and the shape `count`.
  void write_block(const std::string& name, const Shape& start, const Shape& count,
                   std::span<const double> values);

  bool has(const std::string& name) const;
  /// Lists the paths of all objects below a group, relative to it. Only hard links count.
  std::vector<std::string> objects_below(const std::string& group) const;
  /// Lists all numeric datasets, without a leading slash; MATLAB's char and logical do not count.
  std::vector<std::string> numeric_datasets() const;
  /// Tells whether storage is allocated for the whole dataset; a part without it reads as zeros.
  bool is_fully_stored(const std::string& name) const;
  Shape shape(const std::string& name) const;
  /// Returns the shape of the dataset's chunks; empty if it is not chunked.
  Shape chunk_shape(const std::string& name) const;
  /// One of the source datasets from which a virtual dataset is assembled.
  struct Source {
    std::string path;  ///< the source's file, as the virtual dataset spells it
    std::string name;
    Shape extent;  ///< shape of the region that it fills; an entry may be H5S_UNLIMITED
  };
  std::vector<Source> sources(const std::string& name) const;
  /// Reads a whole dataset, row-major, as double, std::int64_t or std::string.
  template <class T>
  std::vector<T> read(const std::string& name) const;
  void read_block(const std::string& name, const Shape& start, const Shape& count,
                  std::span<double> values) const;
  /// Returns a scalar attribute of the root group; empty if it is missing or of another type.
  std::optional<Value> attribute(const std::string& name) const;
  /// Returns an integer attribute of the root group, or throws an `Error` if there is none.
  std::int64_t integer(const std::string& name) const;

  /// Returns the file's id, for calls to HDF5 itself.
  hid_t handle() const { return *id_; }
  /// Returns the result of an HDF5 call, or throws an `Error` if it is a failure.
  hid_t checked(hid_t result) const;
  Hdf5Id own(hid_t id) const { return Hdf5Id(checked(id)); }

 private:
  Hdf5File(std::string path, hid_t id, bool writing);

  Hdf5Id dataset(const std::string& name) const;
  Hdf5Id create_dataset(const std::string& name, hid_t type, const Shape& shape);
  Hdf5Id selection(const Hdf5Id& dataset, const Shape& start, const Shape& count) const;
  Hdf5Id space(const Shape& shape) const;
  Hdf5Id string_type() const;

  std::string path_;
  bool writing_;
  Hdf5Id id_;
  /// The datasets that `open_together` keeps open, since opening one is then collective.
  std::map<std::string, Hdf5Id> datasets_;
};

}  // namespace noise2net::io
