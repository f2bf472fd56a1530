#pragma once

#include "noise2net/io/hdf5.hpp"
#include "noise2net/io/recording.hpp"

namespace noise2net::io::recordings {

/// An array of numbers in a file.
struct StoredArray {
  std::string name;
  Shape shape;                ///< as stored: the last axis varies fastest
  bool column_major = false;  ///< so its author sees the axes in the opposite order
  bool from_matlab = false;
  std::function<void(const Shape& start, const Shape& count, std::span<double> values)> read{};
  Shape chunk{};  ///< of the pieces that are stored apart, and may be compressed; empty if none
};

/// Where each meaning lies among the stored axes. A 2-D array has its segments nowhere.
struct Axes {
  std::size_t segments;
  std::size_t time;
  std::size_t nodes;
};

/// The one that `dataset` names, or the only one that could be a recording.
const StoredArray& choose_array(const std::string& path, std::span<const StoredArray> arrays,
                                const RecordingOptions& options);

/// Gives the axes their meaning. An array that cannot be read a few samples at a time is copied to
/// the spool, if that has room.
Recording recording_of(const std::string& path, const StoredArray& array,
                       const RecordingOptions& options, Spool& spool);

/// As NumPy describes it: 'f', 'i' or 'u', and a size in bytes.
struct NumberType {
  char kind = 'f';
  int bytes = 8;
  bool swapped = false;

  bool is_supported() const;
};

/// Numbers that lie end to end in a file, from `offset` on.
struct RawArray {
  std::int64_t offset;
  Shape shape;
  NumberType type;

  void read(int descriptor, const Shape& start, const Shape& count, std::span<double> values) const;
};

/// Of a `RawArray` in the spool.
Recording spooled_recording(const std::string& path, StoredArray array, const RawArray& raw,
                            const RecordingOptions& options, Spool& spool);

/// Reads the format of every file that has no other.
Recording open_text(const std::string& path, const RecordingOptions& options, Spool& spool);

// These read an array in the order of time, and each of its bytes once, however it is stored.

/// A reader holds one row of grains across all columns. That is at most this many values, unless
/// the grains are about as short as a panel.
inline constexpr std::int64_t kValuesInBand = 1 << 20;

Grain grain_of(const StoredArray& array, Axes axes);

/// Whether the stored pieces are too long in time to hold a row of them, or mix segments.
bool needs_unpacking(const StoredArray& array, Axes axes);

/// Copies the array to the spool in one pass. The copy's axes are segments, time and nodes, and it
/// is read one segment at a time.
StoredArray unpacked(const StoredArray& array, Axes axes, Spool& spool);

}  // namespace noise2net::io::recordings
