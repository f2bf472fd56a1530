#pragma once

#include "io/recordings/arrays/stored_array.hpp"

namespace noise2net::io::recordings {

/// What a binary file holds, whatever its format: arrays of numbers and lists of texts, by name.
///
/// A name is a path through groups or structs. An attribute is named like a member of its owner,
/// and the k-th element of a MATLAB cell or struct array has "{k}" at its end.
struct Container {
  std::string path;
  char separator = '/';
  std::vector<StoredArray> arrays{};
  std::map<std::string, StoredTexts> texts{};
  bool has_only_channels = false;  ///< so that no array may be taken for a side note

  /// The elements of a cell become one list, under the cell's name.
  void add_texts(const std::string& name, StoredTexts list);

  std::string_view parent_of(std::string_view name) const;
  std::string_view leaf_of(std::string_view name) const;
  std::string member(std::string_view parent, std::string_view leaf) const;

  /// Null if there is none.
  const StoredArray* array(std::string_view name) const;
  std::optional<double> number(std::string_view name) const;
  /// The one text of this name; empty if there is none.
  std::string word(const std::string& name) const;
  /// A list of texts, or a vector of numbers as text; empty if there is none.
  std::vector<std::string> words(const std::string& name) const;
};

/// Without the "{k}" at its end, if it has one.
std::string_view cell_of(std::string_view name);

/// Whether a format other than text claims the file.
bool is_container(const std::string& path);
/// Requires `is_container`. `spool` must outlive the arrays.
Container open_container(const std::string& path, Spool& spool);

/// The file's series, with the names, times and interval that go with it.
Recording recording_in(const Container& file, const RecordingOptions& options, Spool& spool);

/// The list of `count` names that lies nearest to the array `name`; empty if there is none.
std::vector<std::string> names_beside(const Container& file, std::string_view name, double count);

// The parts of `recording_in`.

/// Gives a recording the names, the times and the interval that lie beside the array `name`.
Recording annotated(Recording recording, const Container& file, const std::string& name,
                    const RecordingOptions& options, Spool& spool);
/// Whether the names or the times beside a matrix show that its rows are the nodes.
bool has_nodes_in_rows(const Container& file, const StoredArray& array);
std::optional<double> interval_beside(const Container& file, std::string_view name);

/// Of a DataFrame that pandas has saved in `group`.
Recording pandas_frame(const Container& file, const std::string& group, Spool& spool);

}  // namespace noise2net::io::recordings
