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

/// After a file has failed to close, as on a full disk, HDF5 crashes in its own clean-up at the end
/// of the program. One that closes all its files can do without that. Call it before MPI starts.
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

/// An open HDF5 file. Whatever fails gives an `Error`, and HDF5 itself prints nothing.
///
/// One rank lays a file out and writes its small parts, as parallel HDF5 cannot write strings of
/// variable length. The ranks then open it together, and write blocks of its arrays independently.
class Hdf5File {
 public:
  static bool is_hdf5(const std::string& path);
  /// With hints, which settle a file's striping when it is made, it can only `reserve`.
  static Hdf5File create(const std::string& path, const Hints& hints = {});
  static Hdf5File open_to_read(const std::string& path);
  static Hdf5File open_to_write(const std::string& path);
  /// For `write_block` alone. Gives an `Error` unless all ranks see the file. Collective, as is
  /// closing the file.
  static Hdf5File open_together(const parallel::Communicator& comm, const std::string& path,
                                const Hints& hints = {});

  /// Unlike the destructor, this tells whether the data reached the file.
  void close();

  /// An empty `shape` stands for one dimension. Groups in `name` are made as needed.
  void write(const std::string& name, std::span<const double> values, Shape shape = {});
  void write(const std::string& name, std::span<const std::int64_t> values, Shape shape = {});
  void write(const std::string& name, std::span<const std::string> values);
  void write(const Attributes& attributes);
  /// Sets aside room for a float64 array. In a new file, what is never written reads as zero.
  void reserve(const std::string& name, const Shape& shape);
  void write_block(const std::string& name, const Shape& start, const Shape& count,
                   std::span<const double> values);

  bool has(const std::string& name) const;
  /// In all groups, without a leading slash. MATLAB's characters and truth values do not count.
  std::vector<std::string> numeric_datasets() const;
  /// False if the file has no room set aside for some of the dataset, which then reads as zeros.
  bool is_fully_stored(const std::string& name) const;
  Shape shape(const std::string& name) const;
  /// Of the pieces in which a dataset is stored and compressed; empty if it has none.
  Shape chunk_shape(const std::string& name) const;
  /// A virtual dataset is put together from others, its sources.
  struct Source {
    std::string path;  ///< as the file gives it
    std::string name;
    Shape extent;  ///< of what it fills in the virtual dataset; may be H5S_UNLIMITED
  };
  std::vector<Source> sources(const std::string& name) const;
  /// The whole of a dataset of double, std::int64_t or std::string.
  template <class T>
  std::vector<T> read(const std::string& name) const;
  void read_block(const std::string& name, const Shape& start, const Shape& count,
                  std::span<double> values) const;
  std::optional<Value> attribute(const std::string& name) const;
  /// An attribute that must be there, and whole.
  std::int64_t integer(const std::string& name) const;

 private:
  Hdf5File(std::string path, hid_t id, bool writing);

  /// Passes on what an HDF5 call returned, unless that is a failure.
  hid_t checked(hid_t result) const;
  Hdf5Id own(hid_t id) const { return Hdf5Id(checked(id)); }
  Hdf5Id dataset(const std::string& name) const;
  Hdf5Id create_dataset(const std::string& name, hid_t type, const Shape& shape);
  Hdf5Id selection(const Hdf5Id& dataset, const Shape& start, const Shape& count) const;
  Hdf5Id space(const Shape& shape) const;
  Hdf5Id string_type() const;

  std::string path_;
  bool writing_;
  Hdf5Id id_;
  /// Of a file that is open together, where opening a dataset is collective.
  std::map<std::string, Hdf5Id> datasets_;
};

}  // namespace noise2net::io
