#pragma once

#include "io/recordings/text/text_column.hpp"
#include "io/recordings/text/text_rows.hpp"
#include "noise2net/io/recording.hpp"
#include "noise2net/parallel/communicator.hpp"
#include "noise2net/text/line_reader.hpp"

namespace noise2net::io::recordings {

/// Copies the rows of a text file to the spool, in the order of its lines.
class TextTable {
 public:
  /// Finds the layout, and stores the first rows. `options` and `spool` must outlive the object.
  TextTable(const std::string& path, const RecordingOptions& options, Spool& spool);

  const RowParser& parser() const { return parser_; }
  /// Returns the reader, which at first stands after the lines that the constructor stored.
  text::LineReader& reader() { return reader_; }
  /// Parses and stores the reader's remaining lines.
  void parse_rest();
  /// Replaces the texts by their codes, and appends the rows to the spool.
  void store(Rows& rows);
  Recording finish() &&;

 private:
  const RecordingOptions* options_;
  Spool* spool_;
  std::int64_t offset_;
  text::LineReader reader_;
  RowParser parser_;
  std::vector<std::pair<int, TextColumn>> text_columns_;
  std::vector<std::string> row_names_;
  OtherLines others_;
  std::int64_t rows_ = 0;
  Extras extras_;
  std::map<int, bool> blank_has_numbers_;  ///< for each column that was blank at first
  std::map<int, LateWord> late_words_;
};

/// Reads a text file. All ranks share the parsing if they see the file and can seek in it.
/// Only the root gets the recording. Collective.
Recording open_text_together(const parallel::Communicator& comm, const std::string& path,
                             const RecordingOptions& options, Spool& spool);

}  // namespace noise2net::io::recordings
