#pragma once

#include "noise2net/io/recording.hpp"
#include "noise2net/parallel/collectives.hpp"

namespace noise2net::io {

/// Reads recordings into panels, with the channels shared among the ranks in consecutive parts.
///
/// A *window* is a stretch of whole grains, across all columns. Each reading rank takes one
/// rectangle of it, and the ranks then trade so that each has its own channels. So a pass reads no
/// grain twice, whatever the number of ranks and wherever the panels end, and passes over
/// neighbouring times share the last window.
class PanelReader {
 public:
  /// `channels` index `Recording::channels`. They and `comm` must outlive the object.
  PanelReader(const parallel::Communicator& comm, std::span<const int> channels);

  std::int64_t channels() const { return std::ssize(channels_); }
  /// Only the first `readers` ranks can read the recording, which must outlive its use.
  void begin(const Recording& recording, int readers);
  /// [owned channel][sample], valid until the next call. Requires samples of one segment.
  /// Collective.
  std::span<double> read(parallel::Range samples);
  /// Frees all memory but for a window that the next pass may share.
  void rest();

 private:
  struct Rectangle {
    parallel::Range samples;
    parallel::Range columns;

    bool has(std::int64_t column) const { return column >= columns.begin && column < columns.end; }
  };

  parallel::Range channels_of(int rank) const;
  int column_of(std::int64_t channel) const { return recording_->channels[channels_[channel]]; }
  Rectangle rectangle_of(int rank) const;
  void read_window(parallel::Range wanted);
  void read_rectangle();

  const parallel::Communicator* comm_;
  std::span<const int> channels_;
  const Recording* recording_ = nullptr;
  std::int64_t columns_ = 0;
  int parts_across_ = 1;  ///< the window is cut into this many parts across its columns,
  int parts_along_ = 1;   ///< and this many along time
  parallel::Range window_;
  // Kept from panel to panel, as fresh memory costs more than the reading does.
  std::vector<double> rows_;
  parallel::Parcels<double> outgoing_;
  parallel::Parcels<double> incoming_;
  std::vector<double> values_;  ///< of the window, as [owned channel][sample]
  std::vector<double> panel_;
};

}  // namespace noise2net::io
