#pragma once

#include <pybind11/pybind11.h>

#include <deque>
#include <functional>

#include "io/memory_file.hpp"
#include "io/recordings/arrays/strided.hpp"

namespace noise2net::python {

/// Holds Python's arrays, so that a command can read them in place as if they were files with the
/// given names. Only `mount` may be called without the GIL.
class Inputs {
 public:
  using Column = std::tuple<std::string, io::recordings::StridedColumn::Kind, pybind11::buffer,
                            std::vector<std::string>>;

  /// The arrays appear as an .npz file, or as an .npy file if the only array has no name.
  void add_arrays(const std::string& name, const std::map<std::string, pybind11::buffer>& arrays,
                  const std::map<std::string, std::vector<std::string>>& texts);
  void add_table(const std::string& name, const std::vector<Column>& columns);
  /// The image is the bytes of an HDF5 file.
  void add_image(const std::string& name, const pybind11::buffer& image);
  void add_text(const std::string& name, const std::string& text);

  /// Lets the calling thread open the inputs by their names, for as long as `files` lives.
  void mount(std::deque<io::MemoryFile>& files) const;

 private:
  io::recordings::StridedArray hold(const pybind11::buffer& array);

  std::vector<pybind11::buffer_info> held_;
  std::vector<std::pair<std::string, std::function<io::MemoryFile::Content()>>> openers_;
};

/// Opens an HDF5 file as a command would, and reads its texts and its first and last samples, so
/// that a corrupt file crashes here. It needs no MPI, and ignores errors. Returns whether the file
/// has a table that only pandas can read.
bool try_opening(const std::string& path, const std::string& dataset);

/// Reads a column's cells as a text file's are read; one that is no number gives NaN. Throws an
/// `Error` if most are numbers, and their decimal mark is in doubt.
std::vector<double> read_numbers(const std::vector<std::string>& cells, const std::string& source);

}  // namespace noise2net::python
