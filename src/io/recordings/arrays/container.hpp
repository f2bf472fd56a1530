#pragma once

#include <set>

#include "io/recordings/arrays/stored_array.hpp"

namespace noise2net::io::recordings {

inline constexpr const char* kComplexNumbers = "complex numbers";

/// An array that cannot be read.
struct UnreadArray {
  std::string name;
  double size;          ///< 0 if that is unknown too
  std::string content;  ///< what it is or holds, such as `kComplexNumbers`
};

/// What a binary file holds, whatever its format: arrays of numbers and lists of texts, by name.
///
/// A name is a path through groups or structs. An attribute is named like a member of its owner,
/// and the k-th element of a MATLAB cell or struct array has "{k}" at its end.
struct Container {
  std::string path;
  char separator = '/';
  std::vector<StoredArray> arrays{};
  std::map<std::string, StoredTexts> texts{};
  bool has_only_channels = false;  ///< no vector is metadata, however short it is
  /// For an array or a list of texts, the name of each axis. That may be the name of a vector too,
  /// its *coordinates*.
  std::map<std::string, std::vector<std::string>> axes{};
  std::vector<UnreadArray> unread{};
  Notes notes{};

  /// Adds a list of texts. The elements of a MATLAB cell form one list, under the cell's name.
  void add_texts(const std::string& name, StoredTexts list);
  void add_unread(const StoredArray& array, std::string content);

  std::string_view parent_of(std::string_view name) const;
  std::string_view leaf_of(std::string_view name) const;
  std::string member(std::string_view parent, std::string_view leaf) const;

  /// Returns null if no array has this name.
  const StoredArray* array(std::string_view name) const;
  std::optional<double> number(std::string_view name) const;
  /// Returns the text called `name`; empty unless there is exactly one.
  std::string word(const std::string& name) const;
  /// Returns the list of texts, or the numbers as texts, called `name`; empty if there is none.
  std::vector<std::string> words(const std::string& name) const;
  /// Tells whether a vector's name, or its attributes by the CF conventions, make it a time.
  bool is_time(const std::string& name) const;
  /// Tells whether a vector is the coordinate of an axis, in a unit of time without an origin.
  bool is_duration(const std::string& name) const;
  /// Returns the arrays that by the CF conventions only describe others: their coordinates, the
  /// bounds of those, and flags of quality.
  std::set<std::string> auxiliaries() const;
};

/// Returns `name` without a final "{k}".
std::string_view cell_of(std::string_view name);

/// Tells whether the file has one of the binary formats, or is data in memory.
bool is_container(const std::string& path);
/// Requires `is_container`. `spool` must outlive the arrays.
Container open_container(const std::string& path, Spool& spool);

/// Finds the file's series, with the names, times and interval that go with it.
Recording recording_in(const Container& file, const RecordingOptions& options, Spool& spool);

/// Returns the list of `count` names nearest to the array `name`; empty if there is none. A list
/// along a named axis counts only if that is `axis`, unless `axis` is empty.
std::vector<std::string> names_beside(const Container& file, std::string_view name, double count,
                                      const std::string& axis = "");

// The parts of `recording_in`.

/// What a format says about an array of samples. No guess overrides a member that is not empty.
struct Declaration {
  std::string layout{};        ///< as in the option
  std::string unclear_axes{};  ///< the axes' names, if they fit no layout
  std::string node_axis{};
  std::string time_axis{};
  /// The list of the channels' names. A format that has one also has a fixed place for the
  /// `interval`, so nothing else in the file is searched.
  std::string names{};
  std::optional<double> interval{};
  std::vector<std::int64_t> cuts{};  ///< samples that begin a new segment
};

Declaration declaration_of(const Container& file, const StoredArray& array);
/// Tells whether the array holds the samples of FieldTrip or EEGLAB.
bool is_struct_of_samples(const Container& file, const StoredArray& array);

/// Gives a recording the names, the times and the interval that are declared for the array `name`,
/// or else lie beside it.
Recording annotated(Recording recording, const Container& file, const std::string& name,
                    const Declaration& declared, const RecordingOptions& options, Spool& spool);
/// Returns the mean step of a vector of times, without its pauses.
std::optional<double> spacing_of(const StoredArray& times);
/// Tells whether the names or the times beside a matrix show that its rows are the nodes.
bool has_nodes_in_rows(const Container& file, const StoredArray& array);
std::optional<double> interval_beside(const Container& file, std::string_view name);

/// Opens the DataFrame that pandas has saved in `group`.
Recording pandas_frame(const Container& file, const std::string& group, Spool& spool);

}  // namespace noise2net::io::recordings
