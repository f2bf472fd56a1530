#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "noise2net/io/hdf5.hpp"
#include "noise2net/parallel/ownership.hpp"
#include "noise2net/parallel/panel.hpp"

namespace noise2net::io {

class ArrayFile;

/// Streams panels into `/series`, segments x time x N, of a new HDF5 file. The ranks first exchange
/// data so that each holds whole samples and writes contiguous blocks. All members are collective.
class SeriesWriter {
 public:
  /// Creates the file, for `times` samples in each segment. `comm` must outlive the writer.
  SeriesWriter(const parallel::Communicator& comm, const std::string& path,
               const parallel::Ownership& ownership, int segments, std::int64_t times,
               const Hints& hints = {});
  SeriesWriter(SeriesWriter&& other) noexcept;
  ~SeriesWriter();

  void append(const parallel::Panel& panel);
  void close();

 private:
  const parallel::Communicator* comm_;
  std::size_t owned_;
  std::vector<int> nodes_by_rank_;
  std::unique_ptr<ArrayFile> file_;
  std::int64_t times_written_ = 0;
};

}  // namespace noise2net::io
