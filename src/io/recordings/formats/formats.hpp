#pragma once

#include <string>
#include <vector>

#include "io/recordings/arrays/container.hpp"

namespace noise2net::io::recordings {

/// Adds the numbers or texts of the .npy file in `bytes`. An array of another type is skipped.
void add_npy(Container& file, const std::string& name, const ByteRange& bytes);

bool is_number_class(H5T_class_t kind);
bool is_complex_type(hid_t type);

using ReadAll = std::function<herr_t(hid_t type, void* values)>;
/// Returns the `count` strings of an HDF5 `type` that `read` gives.
std::vector<std::string> strings_of(const Hdf5File& file, hid_t type, std::size_t count,
                                    const ReadAll& read);

/// What the attributes of text say about a dataset's numbers.
struct NetcdfFlags {
  bool is_netcdf = false;
  bool is_unsigned = false;
};

/// A `StoredArray::prepare` for the dataset at `link` in an HDF5 file.
void prepare_dataset(const std::string& path, const std::string& link, NetcdfFlags flags,
                     StoredArray& array);
/// Makes the array's `read` scale the values, and give NaN for the missing ones.
void unpack_values(const std::string& link, const Hdf5File& file, NetcdfFlags flags,
                   StoredArray& array);
/// Adds the table of records at `link`, whose compound type is `type`.
void add_records(Container& contents, const std::shared_ptr<Hdf5File>& file, StoredArray array,
                 const std::string& link, hid_t type);

std::vector<std::string> soft_and_external_links(const Hdf5File& file);
/// Returns the path of the file that an object is in, which an external link may have led to.
std::string file_that_holds(const Hdf5File& file, hid_t object);
/// Returns the name of the dimension scale on each axis of a dataset; none if it has no scales.
/// `known` remembers them, because HDF5 goes through the whole file to find a name.
std::vector<std::string> scales_of_axes(const Hdf5File& file, hid_t dataset,
                                        std::map<hobj_ref_t, std::string>& known);

/// Throws an `Error` that names the package, if the dataset needs a plugin that HDF5 cannot find.
void require_filters(const Hdf5File& file, const std::string& path, const std::string& link);

/// Sets the array's `chunk` and `other_files`. A virtual dataset gets the chunk of its first
/// source. A missing source throws an `Error`, because HDF5 would silently read zeros for it.
void find_storage(const Hdf5File& file, const std::string& path, const std::string& link,
                  StoredArray& array);

/// Returns the `count` rows of a MATLAB character matrix, without the blanks that pad them.
std::vector<std::string> texts_in_char_matrix(std::span<const double> letters, std::size_t count);
/// Adds the samples of an EEGLAB struct that holds only the name of the file they are in.
void add_eeglab_samples(Container& file);

/// Refuses a MATLAB file before version 7.3 that lacks something that its headers announce, or
/// fails a checksum. matio would allocate whatever is claimed, and fill the rest with zeros.
void check_matlab_is_whole(const std::string& path);

}  // namespace noise2net::io::recordings
