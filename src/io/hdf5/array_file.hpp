#pragma once

#include "noise2net/io/hdf5.hpp"
#include "noise2net/io/matrix_file.hpp"
#include "noise2net/parallel/ownership.hpp"

namespace noise2net::io {

/// A new HDF5 file of float64 arrays, which the ranks fill block by block. If the disk is not
/// shared, all blocks go through the root. All members but `write_block` are collective.
class ArrayFile {
 public:
  struct Array {
    std::string name;
    Shape shape;
  };

  /// `comm` must outlive the object.
  ArrayFile(const parallel::Communicator& comm, const std::string& path,
            std::span<const Array> arrays, const Hints& hints);

  const parallel::Communicator& comm() const { return *comm_; }
  /// Only ranks below this number may call `write_block`.
  int writers() const { return writers_; }

  void write_block(const std::string& name, const Shape& start, const Shape& count,
                   std::span<const double> values) {
    file_->write_block(name, start, count, values);
  }
  void write_matrix(const NamedMatrix& named, Embedding embedding = {});
  void close();

 private:
  const parallel::Communicator* comm_;
  int writers_ = 1;
  std::optional<Hdf5File> file_;
};

// These functions move an array with a row for each node between the ranks, which hold it as
// [owned node][width], and a file, which has the nodes in order. Rows travel in slabs of a few
// megabytes, so no rank holds much more than its own rows. All are collective.

/// Returns the array's shape in the file: N x width.
Shape shape_of_node_rows(const parallel::Communicator& comm, const parallel::Ownership& ownership,
                         std::span<const double> rows);

void write_node_rows(ArrayFile& file, const std::string& name, const parallel::Ownership& ownership,
                     std::span<const double> rows);

std::vector<double> read_node_rows(const parallel::Communicator& comm, const std::string& path,
                                   const std::string& name, const parallel::Ownership& ownership);

}  // namespace noise2net::io
