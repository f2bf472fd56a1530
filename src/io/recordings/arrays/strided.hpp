#pragma once

#include "io/recordings/arrays/stored_array.hpp"

/// Arrays and tables in the caller's memory, which are read in place.
namespace noise2net::io::recordings {

struct StridedArray {
  const char* data;
  Shape shape;
  std::vector<std::ptrdiff_t> strides;  ///< in bytes, and of either sign
  NumberType type;
};

/// Requires one to three axes.
StoredArray stored_array_of(std::string name, const StridedArray& array);

struct StridedColumn {
  enum class Kind {
    kNumbers,
    kIndex,    ///< numbers that are not a channel, such as a DataFrame's index
    kSeconds,  ///< dates or times
    kTexts,    ///< the values index `texts`, and a negative one is missing
  };

  std::string name;
  Kind kind;
  StridedArray values;  ///< with one axis
  std::vector<std::string> texts{};
};

/// Requires columns of one length.
Recording table_of(const std::string& source, std::span<const StridedColumn> columns);

}  // namespace noise2net::io::recordings
