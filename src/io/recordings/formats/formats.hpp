#pragma once

#include <string>
#include <vector>

#include "io/recordings/arrays/container.hpp"

namespace noise2net::io::recordings {

/// Adds the numbers or texts of the .npy file in `bytes`. An array of another type is skipped.
void add_npy(Container& file, const std::string& name, const ByteRange& bytes);

/// A `StoredArray::prepare` for the dataset at `link` in an HDF5 file.
void prepare_dataset(const std::string& path, const std::string& link, StoredArray& array);
/// Throws an `Error` that names the package, if the dataset needs a plugin that HDF5 cannot find.
void require_filters(const Hdf5File& file, const std::string& path, const std::string& link);

/// Sets the array's `chunk` and `other_files`. A virtual dataset gets the chunk of its first
/// source. A missing source throws an `Error`, because HDF5 would silently read zeros for it.
void find_storage(const Hdf5File& file, const std::string& path, const std::string& link,
                  StoredArray& array);

/// Returns the `count` rows of a MATLAB character matrix, without the blanks that pad them.
std::vector<std::string> texts_in_char_matrix(std::span<const double> letters, std::size_t count);
/// Adds the samples of an EEGLAB struct that holds only the name of the .fdt file they are in.
void add_eeglab_samples(Container& file);

/// Refuses a MATLAB file before version 7.3 that lacks something that its headers announce, or
/// fails a checksum. matio would allocate whatever is claimed, and fill the rest with zeros.
void check_matlab_is_whole(const std::string& path);

}  // namespace noise2net::io::recordings
