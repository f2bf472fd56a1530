#pragma once

#include <string>
#include <vector>

#include "io/recordings/arrays/container.hpp"

namespace noise2net::io::recordings {

/// Adds the array or the texts that these bytes hold as a .npy file, unless they are of another
/// type.
void add_npy(Container& file, const std::string& name, const Bytes& bytes);

/// A `StoredArray::prepare` for the dataset at `link` in an HDF5 file.
void prepare_dataset(const std::string& path, const std::string& link, StoredArray& array);
/// Gives an `Error` that names the package, if the dataset needs a plugin that HDF5 does not find.
void require_filters(const Hdf5File& file, const std::string& path, const std::string& link);

struct Storage {
  /// A virtual dataset has no chunks, but is best read by those of its sources, taken to be alike.
  Shape chunk;
  std::vector<std::string> source_files;  ///< none unless the dataset is virtual
};

/// How dataset `name` of `file`, which lies at `path`, is stored. A missing source gives an
/// `Error`, where HDF5 would read zeros without a word.
Storage storage_of(const Hdf5File& file, const std::string& path, const std::string& name);

/// The rows of a MATLAB matrix of letters, without the blanks that pad them.
std::vector<std::string> texts_in_letters(std::span<const double> letters, std::size_t count);
/// EEGLAB may keep the samples in a .fdt file, and only its name in the struct.
void add_eeglab_samples(Container& file);

/// Refuses a MATLAB file before version 7.3 that lacks something that its headers announce, or
/// fails a checksum. matio would allocate whatever is claimed, and fill the rest with zeros.
void check_matlab_is_whole(const std::string& path);

}  // namespace noise2net::io::recordings
