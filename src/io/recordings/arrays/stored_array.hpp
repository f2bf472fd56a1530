#pragma once

#include "noise2net/io/hdf5.hpp"
#include "noise2net/io/recording.hpp"

namespace noise2net::io::recordings {

/// A list of texts in a file, which is read only if it is needed.
struct StoredTexts {
  std::size_t count = 0;
  std::vector<std::function<std::vector<std::string>()>> parts{};

  /// Always `count` of them.
  std::vector<std::string> read() const;
};

/// An array of numbers in a file.
struct StoredArray {
  using Reader = std::function<void(const Shape& start, const Shape& count, std::span<double>)>;

  std::string name;
  Shape shape;                ///< as stored: the last axis varies fastest
  bool column_major = false;  ///< so its author sees the axes in the opposite order
  bool from_matlab = false;
  Reader read{};
  /// The work that only an array that is used deserves. It sets `read`, and may set what follows.
  std::function<void(StoredArray&)> prepare{};
  Shape chunk{};  ///< of the pieces that are stored apart, and may be compressed; empty if none
  std::optional<std::size_t> dense_axis{};  ///< in memory, the one along which values lie closest
  bool in_spool = false;
  std::vector<std::string> other_files{};
  Notes notes{};
  // An array of records has a row for each, and a column for each field that holds a number.
  std::vector<std::string> fields{};
  std::vector<int> date_fields{};
  std::vector<std::pair<std::string, StoredTexts>> text_fields{};

  /// The number of values, which a damaged file may claim to be past any integer.
  double size() const;
  std::ptrdiff_t long_axes() const;
  /// A copy that is prepared.
  StoredArray opened() const;
  /// All of them. Requires at most three axes.
  std::vector<double> values() const;
};

StoredArray scalar(std::string name, double value);
/// As its author sees it.
std::string shape_text(const StoredArray& array);

/// Where each meaning lies among the stored axes. A 2-D array has its segments nowhere.
struct Axes {
  std::size_t segments;
  std::size_t time;
  std::size_t nodes;
};

/// What the options say, or else what the shape and the values suggest, with a note of that.
Axes axes_of(const StoredArray& array, const RecordingOptions& options,
             const std::string& described, Notes& notes);

/// Gives the axes their meaning. An array that cannot be read a few samples at a time is copied to
/// the spool, if that has room.
Recording recording_of(const std::string& path, const StoredArray& array,
                       const RecordingOptions& options, Spool& spool);

/// As NumPy describes it: 'f', 'i' or 'u', and a size in bytes.
struct NumberType {
  char kind = 'f';
  int bytes = 8;
  bool swapped = false;

  bool operator==(const NumberType&) const = default;
  bool is_supported() const;
  void decode(const char* stored, std::span<double> values) const;
};

/// Numbers that lie end to end in a file, from `offset` on.
struct RawArray {
  std::int64_t offset;
  Shape shape;
  NumberType type;

  void read(int descriptor, const Shape& start, const Shape& count, std::span<double> values) const;
};

void read_exactly(int descriptor, std::int64_t offset, std::span<char> bytes);

/// A stretch of the file at `path`, or of the spool if that is not null.
struct Bytes {
  std::string path;
  Spool* spool = nullptr;
  std::int64_t offset = 0;
  std::int64_t size = 0;

  /// The file is opened each time, as there may be more files than a process can hold open.
  void use(const std::function<void(int descriptor)>& read) const;
};

StoredArray::Reader reader_of(const Bytes& bytes, const RawArray& raw);

/// Of NumPy's types for dates and durations, such as "datetime64[ms]".
double seconds_in_unit(std::string_view type);
/// NaN for NumPy's "not a time".
double as_seconds(double count, double unit);
StoredArray::Reader in_seconds(StoredArray::Reader read, double unit);

/// Makes NaN of the values that equal `marker`, also if they have been rounded to single precision.
void blank_out(std::span<double> values, double marker);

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
