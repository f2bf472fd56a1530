#pragma once

#include "io/recordings/text/text_column.hpp"
#include "io/recordings/text/text_rows.hpp"
#include "noise2net/io/recording.hpp"
#include "noise2net/parallel/communicator.hpp"
#include "noise2net/text/line_reader.hpp"

namespace noise2net::io::recordings {

/// A text file on its way into the spool, which takes the rows of its lines in their order.
class TextTable {
 public:
  /// Finds the layout. `options` and `spool` must outlive the object.
  TextTable(const std::string& path, const RecordingOptions& options, Spool& spool);

  const RowParser& parser() const { return parser_; }
  /// It stands after the lines that showed the layout, which have been taken.
  text::LineReader& reader() { return reader_; }
  /// Parses and takes the lines that the reader has left.
  void parse_rest();
  /// Fills in the columns of text, and stores the rows.
  void take(Rows& rows);
  Recording finish() &&;

 private:
  const RecordingOptions* options_;
  Spool* spool_;
  std::int64_t offset_;
  text::LineReader reader_;
  RowParser parser_;
  std::vector<std::pair<int, TextColumn>> text_columns_;
  std::vector<std::string> row_names_;
  Notes notes_;
  std::vector<std::int64_t> restarts_;
  std::int64_t rows_ = 0;
  std::int64_t with_extras_ = 0;
};

/// `open_text`, but all ranks parse, if they see the file and its lines can be found from any byte.
/// Only the root gets the recording. Collective.
Recording open_text_together(const parallel::Communicator& comm, const std::string& path,
                             const RecordingOptions& options, Spool& spool);

}  // namespace noise2net::io::recordings
