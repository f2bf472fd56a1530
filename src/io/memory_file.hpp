#pragma once

#include <map>
#include <string>
#include <variant>

#include "io/recordings/arrays/container.hpp"

namespace noise2net::io {

/// Makes a name stand for data in memory wherever a path is expected, while the object lives and in
/// the thread that made it. A front end thus passes arrays in, and gets HDF5 output back, through
/// the code that serves files.
///
/// An input acts like a file that only the first rank sees. An output must exist on all ranks.
class MemoryFile {
 public:
  /// Named arrays, the columns of a table, a file from `Hdf5File::in_memory`, or text.
  using Content = std::variant<recordings::Container, Recording, Hdf5File, std::string>;

  MemoryFile(std::string name, Content content) : name_(std::move(name)) {
    if (!files().emplace(name_, std::move(content)).second) {
      throw bad_option("two inputs are both called {}", name_);
    }
  }
  MemoryFile(const MemoryFile&) = delete;
  MemoryFile& operator=(const MemoryFile&) = delete;
  ~MemoryFile() { files().erase(name_); }

  static bool exists(const std::string& name) { return files().contains(name); }
  /// Returns null unless the name stands for a `T`.
  template <class T>
  static const T* find(const std::string& name) {
    return exists(name) ? std::get_if<T>(&files().at(name)) : nullptr;
  }

 private:
  static std::map<std::string, Content>& files() {
    thread_local std::map<std::string, Content> by_name;
    return by_name;
  }

  std::string name_;
};

}  // namespace noise2net::io
