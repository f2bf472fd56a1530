#pragma once

#include <string>
#include <variant>

#include "io/recordings/arrays/container.hpp"

namespace noise2net::io {

/// For its lifetime, and in the thread that made it, a name stands for something in memory wherever
/// a path is expected. So a front end can hand the commands its arrays, and get their HDF5 output,
/// by the code that serves files.
///
/// It is like a file on a disk that only the first rank sees. An output must be on all ranks.
class MemoryFile {
 public:
  /// Named arrays, the columns of a table, or a file from `Hdf5File::in_memory`.
  using Content = std::variant<recordings::Container, Recording, Hdf5File>;

  MemoryFile(std::string name, Content content);
  MemoryFile(const MemoryFile&) = delete;
  MemoryFile& operator=(const MemoryFile&) = delete;
  ~MemoryFile();

  static bool exists(const std::string& name) { return content_of(name) != nullptr; }
  /// Null unless the name stands for a `T`.
  template <class T>
  static const T* find(const std::string& name) {
    return std::get_if<T>(content_of(name));
  }

 private:
  static const Content* content_of(const std::string& name);

  std::string name_;
};

}  // namespace noise2net::io
