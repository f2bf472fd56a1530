#pragma once

#include "io/recordings/text/text_layout.hpp"

/// The lines among and below a table's rows that are not rows themselves.
namespace noise2net::io::recordings {

enum class LineKind {
  kRow,
  kHeader,       ///< the header again
  kOtherHeader,  ///< the header of a table with other columns
  kTitle,        ///< begins with a word, as a run's title or a footer does
  kEvent,        ///< a remark with no samples, at most with a time
  kTotal,        ///< a row of sums or means
  kDoubtful,     ///< words in the shape of a row, which only a footer may hold
  kDamaged,      ///< a row that is cut short or has a typo, unless it stands beside a title
};

/// `cells` has no empty ones past the table's last column.
LineKind kind_of_line(const TextLayout& layout, const Cells& cells);

struct OtherLine {
  LineKind kind;
  std::int64_t row;     ///< the number of rows above it
  std::int64_t number;  ///< of the line
  std::string text;     ///< its beginning
  std::string fault{};  ///< why it is no row, as an error would say it
};

/// Takes a file's other lines in their order. Whether a doubtful one is an error depends on its
/// *gap*: the run of other lines, between two rows or below the last, in which it stands.
class OtherLines {
 public:
  void add(const OtherLine& line);
  /// Says that there are at least so many rows. Throws an `Error` if that ends a faulty gap.
  void reach(std::int64_t rows);
  /// Judges the footer, and gives the recording its notes and the places of its headers.
  void finish(std::int64_t rows, Recording& recording) &&;

 private:
  struct Gap {
    std::int64_t row = 0;
    bool has_title = false;
    int faults = 0;
    std::string first_fault;
    std::string first_damage;
    std::string other_header;
  };

  Gap gap_;
  std::vector<std::int64_t> restarts_;
  std::int64_t count_ = 0;
  std::optional<OtherLine> first_;
};

}  // namespace noise2net::io::recordings
