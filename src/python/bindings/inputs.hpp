#pragma once

#include <pybind11/pybind11.h>

#include <deque>
#include <functional>

#include "io/memory_file.hpp"
#include "io/recordings/arrays/strided.hpp"

namespace noise2net::python {

/// Python's arrays, held so that a command can read them in place, under the names of files. Only
/// `mount` may be called without the GIL.
class Inputs {
 public:
  using Column = std::tuple<std::string, io::recordings::StridedColumn::Kind, pybind11::buffer,
                            std::vector<std::string>>;

  /// As in an .npz file, or in an .npy file if the only array has no name.
  void add_arrays(const std::string& name, const std::map<std::string, pybind11::buffer>& arrays,
                  const std::map<std::string, std::vector<std::string>>& texts);
  void add_table(const std::string& name, const std::vector<Column>& columns);
  /// The bytes of an HDF5 file.
  void add_image(const std::string& name, const pybind11::buffer& image);

  /// Makes the names known to the calling thread.
  void mount(std::deque<io::MemoryFile>& files) const;

 private:
  io::recordings::StridedArray hold(const pybind11::buffer& array);

  std::vector<pybind11::buffer_info> held_;
  std::vector<std::pair<std::string, std::function<io::MemoryFile::Content()>>> openers_;
};

}  // namespace noise2net::python
