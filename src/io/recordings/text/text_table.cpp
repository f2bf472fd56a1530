#include "io/recordings/text/text_table.hpp"

#include "io/recordings/channels.hpp"
#include "io/recordings/stored_array.hpp"
#include "noise2net/parallel/error.hpp"
#include "noise2net/text/fields.hpp"

namespace noise2net::io::recordings {
namespace {

std::vector<Line> first_lines(text::LineReader& reader) {
  constexpr std::size_t kEnoughLines = 200;
  constexpr std::size_t kEnoughBytes = 1 << 18;
  constexpr std::size_t kFewestLines = 8;
  constexpr std::size_t kMostWithComments = 100'000;
  std::vector<Line> lines;
  std::size_t count = 0;
  std::size_t bytes = 0;
  while (count < kEnoughLines && (bytes < kEnoughBytes || count < kFewestLines) &&
         lines.size() < kMostWithComments) {
    const auto line = reader.next();
    if (!line) break;
    if (text::is_blank(*line)) continue;
    lines.push_back({reader.line_number(), std::string(*line)});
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
  parser_ = {path, sniff_layout(path, lines), options.transpose};
  if (!options.layout.empty() || !options.dataset.empty()) {
    throw bad_option("{} is text, so `dataset` and `layout` do not apply; `transpose` does", path);
  }
  for (int column = 0; !options.transpose && column < std::ssize(parser_.layout.is_text);
       ++column) {
    if (parser_.layout.is_text[column]) text_columns_.push_back(column);
  }
  latest_.resize(text_columns_.size());
  Rows rows;
  for (const Line& line : std::span(lines).subspan(parser_.layout.first_data_line)) {
    parser_.parse({line.number, line.text + '\n'}, rows);
    take(rows);
  }
}

void TextTable::parse_rest() {
  constexpr std::size_t kCached = 1 << 16;
  Rows rows;
  for (Batch batch; batch.read(reader_, kCached); take(rows)) parser_.parse(batch, rows);
}

void TextTable::take(Rows& rows) {
  const std::size_t width = parser_.width();
  std::string_view texts = rows.texts;
  if (parser_.has_row_names()) {
    while (!texts.empty()) row_names_.emplace_back(take_item(texts));
  }
  for (std::size_t first = 0; first < rows.values.size(); first += width, ++rows_) {
    count_changes(std::span(rows.values).subspan(first, width), texts);
  }
  if (!rows.values.empty()) spool_->append(std::as_bytes(std::span(rows.values)));
  for (std::string_view notes = rows.notes; !notes.empty();) notes_.emplace_back(take_item(notes));
}

/// Text becomes a count of its changes, so that segments can be found from it as from numbers. A
/// date or time that sorts as text does sets the count back when it starts again.
void TextTable::count_changes(std::span<double> row, std::string_view& texts) {
  const std::vector<std::string>& header = parser_.layout.header;
  for (std::size_t i = 0; i < text_columns_.size(); ++i) {
    const std::string_view cell = take_item(texts);
    auto& [previous, count] = latest_[i];
    const bool sorts = (cell.size() > 9 && cell[4] == '-') ||
                       (cell.size() > 7 && cell[2] == ':' && cell[5] == ':');
    const bool is_trial = !header.empty() && names_a_trial(header[text_columns_[i]]);
    if ((sorts || is_trial) && cell != previous) {
      count = is_trial || cell > previous ? count + 1 : 0;
      previous = cell;
    }
    row[text_columns_[i]] = count;
  }
}

Recording TextTable::finish() && {
  const Shape shape{rows_, parser_.width()};
  Recording recording =
      spooled_recording(parser_.path, {"", shape}, {offset_, shape, {}}, *options_, *spool_);
  const std::vector<std::string>& names = parser_.transposed ? row_names_ : parser_.layout.header;
  recording.named = !names.empty();
  if (recording.named) recording.names = names;
  recording.text_columns = text_columns_;
  recording.notes = notes_;
  return recording;
}

Recording open_text(const std::string& path, const RecordingOptions& options, Spool& spool) {
  TextTable table(path, options, spool);
  table.parse_rest();
  return std::move(table).finish();
}

}  // namespace noise2net::io::recordings
