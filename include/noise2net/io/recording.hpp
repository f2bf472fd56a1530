#pragma once

#include <cstdint>
#include <cstdio>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "noise2net/parallel/note.hpp"
#include "noise2net/parallel/ownership.hpp"

namespace noise2net::io {

/// Says where the samples are in a file, and how its axes are ordered.
struct RecordingOptions {
  std::string dataset;     ///< name of the array, in an HDF5 or MATLAB file with several
  bool transpose = false;  ///< the array is nodes x time, rather than time x nodes
  std::string layout;      ///< axis order of a 3-D array; by default "segments,time,nodes"
  std::string columns;     ///< channels for a `SampleStream`: names, numbers from 0, ranges
  // These override a guess if they are not empty; "none" turns it off.
  std::string header{};       ///< the line of a text file that has the names, counting from 1
  std::string time_column{};  ///< a column's name, or its number from 0
  std::string segment_by{};   ///< a list of such columns, which tell the trials apart
  std::string missing{};      ///< a list of the words, and for a `SampleStream` the numbers, that
                              ///< mark a missing value
  std::string covariates{};   ///< a list of columns, by name or number, that are no nodes
  std::string each{};         ///< the column that labels the parts, or "file", "segment" and so on
};

/// An unnamed temporary file in TMPDIR, which holds the values of recordings that cannot be read a
/// few samples at a time. Text is thus parsed once, and memory use does not grow with its length.
class Spool {
 public:
  /// Returns a spool for which `has_room` is always false.
  static Spool without_room();
  /// Returns a spool in memory, for recordings that are in memory too.
  static Spool in_memory();

  std::int64_t bytes() const { return bytes_; }
  /// Tells whether, after `bytes` more, the disk would still have as much free as the spool takes.
  bool has_room(double bytes) const;
  void append(std::span<const std::byte> data);
  /// Flushes the file, and returns its POSIX descriptor for reading what has been appended.
  int descriptor();

 private:
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_{nullptr, &std::fclose};
  std::int64_t bytes_ = 0;
  bool may_have_room_ = true;
};

/// The shape of the smallest block of a recording that is efficient to read, such as a compressed
/// chunk. The blocks form a grid, which starts anew every `period` samples.
struct Grain {
  std::int64_t samples = 1;
  std::int64_t columns = INT32_MAX;
  std::int64_t period = INT64_MAX;
  bool by_column = false;  ///< it is fastest to read one column at a time
};

/// An open file of time series, with its metadata and a function that reads it. A *column* is
/// anything that each sample has a value of; a *channel* is a column that measures a node, as
/// opposed to a time or a label. Indices of samples and columns count from 0.
struct Recording {
  static constexpr std::int64_t kMaxColumns = 1'000'000;

  std::string source;              ///< the file and the array in it, for messages
  std::vector<std::string> names;  ///< [column] names; numbers unless `named`
  bool named = false;
  std::vector<int> text_columns;                ///< indices of the columns of text, dates or labels
  std::vector<int> channels;                    ///< column index of each channel
  std::int64_t samples = 0;                     ///< total over all segments
  std::vector<std::int64_t> segment_starts{0};  ///< index of each segment's first sample
  std::vector<std::int64_t> jumps;  ///< samples that follow a gap in the time column, ascending
  bool in_spool = false;            ///< read from the `Spool`, which no other process can see
  Notes notes;                      ///< how the file was interpreted, for the user
  /// Reads a block into `values`, as [sample][column], with NaN for missing values.
  std::function<void(parallel::Range samples, parallel::Range columns, std::span<double> values)>
      read;
  Grain grain{};
  std::vector<std::string> other_files{};  ///< further files that `read` accesses
  std::optional<double> interval{};        ///< the time between samples, if the file tells it
  /// The distinct texts of each column of text. `read` returns indices into these lists.
  std::map<int, std::vector<std::string>> labels{};
  std::vector<int> date_columns{};  ///< columns of dates and times of day, which read as seconds
  std::vector<std::int64_t> headers{};  ///< samples that follow a header or a title, ascending
  /// The format says that all but the `text_columns` are channels, so none is taken for a time.
  bool declares_channels = false;
  bool has_unknown_time_unit = false;  ///< so its times give no `interval`
  std::vector<int> covariates{};       ///< column indices; they are not among the `channels`
  /// [segment] its value in the column `RecordingOptions::each`; empty if there is no such column.
  std::vector<std::string> part_labels{};
};

/// Opens a file of any format in docs/reference/recordings.md, by its content, and finds its
/// channels and segments. A bad or ambiguous file throws an `Error`. `spool` must outlive the
/// recording.
Recording open_recording(const std::string& path, const RecordingOptions& options, Spool& spool);

}  // namespace noise2net::io
