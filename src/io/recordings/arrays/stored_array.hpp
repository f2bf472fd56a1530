#pragma once

#include "noise2net/io/hdf5.hpp"
#include "noise2net/io/recording.hpp"

namespace noise2net::io::recordings {

/// A list of texts in a file, which is read only if it is needed.
struct StoredTexts {
  std::size_t count = 0;
  std::vector<std::function<std::vector<std::string>()>> parts{};
  std::vector<std::string> elements{};  ///< the name of each part, such as "label{2}"

  /// Returns exactly `count` texts.
  std::vector<std::string> read() const;
};

/// The type of a stored number, as NumPy describes it: 'f', 'i' or 'u', and a size in bytes.
struct NumberType {
  char kind = 'f';
  int bytes = 8;
  bool swapped = false;  ///< the byte order is not this machine's

  bool operator==(const NumberType&) const = default;
  bool is_supported() const;
  /// Converts `count` numbers that lie `stride` bytes apart to every `spacing`-th of `values`.
  void decode(const char* stored, std::ptrdiff_t stride, std::size_t count, double* values,
              std::size_t spacing = 1) const;
};

/// A range of bytes in the file at `path`, or in the spool if that is not null.
struct ByteRange {
  std::string path;
  Spool* spool = nullptr;
  std::int64_t offset = 0;
  std::int64_t size = 0;

  /// Opens the file for each call, since there may be more files than a process can keep open.
  void use(const std::function<void(int descriptor)>& read) const;
};

/// An array of numbers in a file.
struct StoredArray {
  using Reader = std::function<void(const Shape& start, const Shape& count, std::span<double>)>;

  std::string name;
  Shape shape;                ///< as stored: the last axis varies fastest
  bool column_major = false;  ///< the file's author sees the axes in reverse order
  bool from_matlab = false;
  Reader read{};
  /// Work that is put off until the array is used. It sets `read`, and may set the members below.
  std::function<void(StoredArray&)> prepare{};
  Shape chunk{};  ///< shape of the separately stored, maybe compressed pieces; empty if none
  std::optional<std::size_t> dense_axis{};  ///< in memory, the axis with the smallest stride
  bool in_spool = false;
  std::vector<std::string> other_files{};
  Notes notes{};
  bool is_linked = false;  ///< it is reached through a soft or external link
  bool has_unknown_time_unit = false;
  std::vector<std::int64_t> cuts{};  ///< of a vector, the samples that begin a new segment
  // An array of records has a row for each, and a column for each field that holds a number.
  std::vector<std::string> fields{};
  std::vector<int> date_fields{};
  std::vector<std::pair<std::string, StoredTexts>> text_fields{};

  /// Returns the number of values, as a double because a damaged file's shape could overflow.
  double size() const;
  std::ptrdiff_t long_axes() const;  ///< counts the axes that are longer than 1
  /// Sets `read` for numbers that lie contiguously from the start of `bytes`.
  void read_from(const ByteRange& bytes, NumberType type);
  /// Returns a copy on which `prepare` has run.
  StoredArray opened() const;
  /// Reads all values.
  std::vector<double> values() const;
};

/// Returns the warning for members of records that are not read.
Note unread_members(std::span<const std::string> names);

StoredArray scalar(std::string name, double value);
/// Formats the shape, such as "100 x 8", in the order that the file's author sees.
std::string shape_text(const StoredArray& array);

/// The index of each role among the stored axes. For a 2-D array, `segments` is 2.
struct Axes {
  std::size_t segments;
  std::size_t time;
  std::size_t nodes;
};
inline constexpr Axes kTimeByNodes{2, 0, 1};

/// Takes the axes from the options, or else guesses them from shape and values and adds a note.
Axes axes_of(const StoredArray& array, const RecordingOptions& options,
             const std::string& described, Notes& notes);

/// Makes a recording of an opened array, whose axes it identifies with `axes_of`.
Recording recording_of(const std::string& path, const StoredArray& array,
                       const RecordingOptions& options, Spool& spool);

/// Numbers that lie end to end in a file, from `offset` on.
struct RawArray {
  std::int64_t offset;
  Shape shape;
  NumberType type;

  void read(int descriptor, const Shape& start, const Shape& count, std::span<double> values) const;
};

void read_exactly(int descriptor, std::int64_t offset, std::span<char> bytes);

/// Converts a count of time units to seconds, and NumPy's "not a time" to NaN.
double as_seconds(double count, double unit);
StoredArray::Reader in_seconds(StoredArray::Reader read, double unit);

/// Replaces by NaN the values that equal `marker`, or `marker` rounded to single precision.
void blank_out(std::span<double> values, double marker);

/// A reader holds one row of grains across all columns. That is at most this many values, unless
/// the grains are about as short as a panel.
inline constexpr std::int64_t kValuesInBand = 1 << 20;

/// Sets the recording's `read` and `grain`, so that a pass in the order of time reads each byte
/// once. An array whose layout prevents that is first copied to the spool, if there is room.
void attach_array(Recording& recording, StoredArray array, Axes axes, Spool& spool);

}  // namespace noise2net::io::recordings
