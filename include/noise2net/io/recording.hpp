#pragma once

#include <cstdint>
#include <cstdio>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "noise2net/parallel/ownership.hpp"

namespace noise2net::io {

struct RecordingOptions {
  std::string dataset;     ///< which array, in a file with several
  bool transpose = false;  ///< the nodes are the rows
  std::string layout;      ///< the axes of a 3-D array, such as "time,nodes,segments"
  std::string columns;     ///< the channels to use, as names, numbers from 0 and ranges
};

/// A nameless temporary file, which keeps the numbers of recordings that cannot be read a few
/// samples at a time. So text is parsed once, and memory does not grow with it.
class Spool {
 public:
  /// One that never `has_room`.
  static Spool without_room();

  std::int64_t bytes() const { return bytes_; }
  /// Whether, with that many bytes more, it would still leave others as much space as it takes.
  bool has_room(double bytes) const;
  void append(std::span<const std::byte> data);
  /// For reading what has been appended.
  int descriptor();

 private:
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_{nullptr, &std::fclose};
  std::int64_t bytes_ = 0;
  bool may_have_room_ = true;
};

/// The smallest piece of a recording that is worth reading, such as a compressed chunk. The pieces
/// form a grid, which starts anew after each `period` samples.
struct Grain {
  std::int64_t samples = 1;
  std::int64_t columns = INT32_MAX;
  std::int64_t period = INT64_MAX;
};

/// One file of samples. A *column* is anything that each sample has a value of; a *channel* is a
/// column that measures a node, as opposed to a time or a label.
struct Recording {
  static constexpr std::int64_t kMaxColumns = 1'000'000;

  std::string source;              ///< the file and the array in it, for messages
  std::vector<std::string> names;  ///< of the columns; numbers unless `named`
  bool named = false;
  std::vector<int> text_columns;
  std::vector<int> channels;
  std::int64_t samples = 0;
  std::vector<std::int64_t> segment_starts{0};
  std::vector<std::int64_t> jumps;  ///< the samples before which a clock skips some, ascending
  bool in_spool = false;            ///< so no other process can read it
  std::vector<std::string> notes;
  /// Fills `values` as [sample][column], with NaN for what is missing.
  std::function<void(parallel::Range samples, parallel::Range columns, std::span<double> values)>
      read;
  Grain grain{};
  std::vector<std::string> other_files{};  ///< that `read` draws on too
};

/// Opens text, NumPy, HDF5 or MATLAB, whichever the content is, and finds its channels and
/// segments. A bad or ambiguous file gives an `Error`. `spool` must outlive the recording.
Recording open_recording(const std::string& path, const RecordingOptions& options, Spool& spool);

}  // namespace noise2net::io
