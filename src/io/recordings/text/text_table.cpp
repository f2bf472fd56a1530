#include "io/recordings/text/text_table.hpp"

#include <algorithm>
#include <cmath>

#include "io/recordings/arrays/stored_array.hpp"
#include "noise2net/parallel/error.hpp"
#include "noise2net/text/fields.hpp"
#include "text/input_file.hpp"
#include "text/numbers.hpp"

namespace noise2net::io::recordings {
namespace {

std::vector<Line> first_lines(text::LineReader& reader) {
  constexpr std::size_t kEnoughLines = 1000;
  constexpr std::size_t kEnoughBytes = 1 << 18;
  constexpr std::size_t kFewestLines = 8;
  constexpr std::size_t kMostWithComments = 100'000;
  std::vector<Line> lines;
  std::size_t count = 0;
  std::size_t bytes = 0;
  while (count < kEnoughLines && (bytes < kEnoughBytes || count < kFewestLines) &&
         lines.size() < kMostWithComments) {
    const std::int64_t number = reader.line_number() + 1;
    const auto line = reader.next_record();
    if (!line) break;
    if (text::is_blank(*line)) continue;
    lines.push_back({number, std::string(*line)});
    if (is_comment(*line)) continue;
    ++count;
    bytes += line->size();
  }
  return lines;
}

}  // namespace

TextTable::TextTable(const std::string& path, const RecordingOptions& options, Spool& spool)
    : options_(&options), spool_(&spool), offset_(spool.bytes()), reader_(path) {
  const std::vector<Line> lines = first_lines(reader_);
  if (lines.empty()) throw bad_file("{} is empty", path);
  parser_ = {path, sniff_layout(path, lines, options), options.transpose};
  if (parser_.width() == 0) {
    throw bad_input("{} holds no numbers beside the names of its rows", path);
  }
  if (!options.layout.empty() || !options.dataset.empty()) {
    throw bad_option("{} is text, so `dataset` and `layout` do not apply; `transpose` does", path);
  }
  for (int column = 0; !options.transpose && column < std::ssize(parser_.layout.is_text);
       ++column) {
    if (parser_.layout.is_text[column] != 0) {
      text_columns_.emplace_back(column, TextColumn(parser_.layout.is_date[column] != 0));
    } else if (parser_.layout.is_blank[column] != 0) {
      blank_has_numbers_[column] = false;
    }
  }
  Rows rows;
  for (const Line& line : std::span(lines).subspan(parser_.layout.first_data_line)) {
    parser_.parse_line(line.number, line.text, rows);
  }
  store(rows);
}

void TextTable::parse_rest() {
  constexpr std::size_t kBatchBytes = 1 << 16;  // small enough to stay in the cache
  for (Rows rows; parser_.parse(reader_, kBatchBytes, rows);) store(rows);
}

void TextTable::store(Rows& rows) {
  const std::size_t width = parser_.width();
  std::string_view texts = rows.texts;
  if (parser_.has_row_names()) {
    while (!texts.empty()) row_names_.emplace_back(text::take_line(texts));
  }
  for (OtherLine& line : rows.others) {
    line.row += rows_;
    others_.add(line);
  }
  extras_.rows += rows.extras.rows;
  extras_.with_numbers += rows.extras.with_numbers;
  for (std::size_t first = 0; first < rows.values.size(); first += width, ++rows_) {
    for (auto& [column, coder] : text_columns_) {
      rows.values[first + column] = coder.code_for(text::take_line(texts));
    }
    for (auto& [column, has_numbers] : blank_has_numbers_) {
      has_numbers = has_numbers || std::isfinite(rows.values[first + column]);
    }
  }
  late_words_.merge(rows.late_words);
  for (const auto& [column, word] : late_words_) {
    if (blank_has_numbers_[column]) throw bad_input("{}", word.fault);
  }
  if (!rows.values.empty()) spool_->append(std::as_bytes(std::span(rows.values)));
  others_.reach(rows_);
}

Recording TextTable::finish() && {
  StoredArray array{"", {static_cast<hsize_t>(rows_), parser_.width()}};
  array.read_from({parser_.path, spool_, offset_}, NumberType{});
  Recording recording = recording_of(parser_.path, array, *options_, *spool_);
  const std::vector<std::string>& names = parser_.transposed ? row_names_ : parser_.layout.header;
  recording.named = !names.empty();
  if (recording.named) recording.names = names;
  for (auto& [column, coder] : text_columns_) std::move(coder).describe(recording, column);
  recording.interval = parser_.layout.interval;
  if (parser_.layout.declares_clock && !parser_.transposed) {
    recording.declares_channels = true;
    if (parser_.layout.is_text[0] == 0) {
      recording.text_columns.insert(recording.text_columns.begin(), 0);
    }
  }
  recording.notes = parser_.layout.notes;
  for (const auto& [column, word] : late_words_) {
    recording.text_columns.insert(std::ranges::lower_bound(recording.text_columns, column), column);
    if (!text::resembles_number(word.text)) continue;
    recording.notes.add({NoteKind::kDataLeftOut, "took column {} as remarks, such as '{:.40}'",
                         column + 1, word.text});
  }
  std::move(others_).finish(rows_, recording);
  if (parser_.transposed) recording.headers.clear();
  if (extras_.rows > 0) {
    // Numbers in so many rows may be a channel that began late.
    const bool may_be_channel = 2 * extras_.with_numbers > rows_;
    recording.notes.add({may_be_channel ? NoteKind::kDataLeftOut : NoteKind::kFileLayout,
                         "left out what {} have past column {}", text::counted(extras_.rows, "row"),
                         parser_.width()});
  }
  return recording;
}

}  // namespace noise2net::io::recordings
