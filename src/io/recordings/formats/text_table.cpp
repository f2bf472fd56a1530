#include <algorithm>
#include <charconv>

#include "io/recordings/channels.hpp"
#include "io/recordings/formats/text_layout.hpp"
#include "io/recordings/stored_array.hpp"
#include "noise2net/parallel/error.hpp"
#include "noise2net/text/fields.hpp"
#include "noise2net/text/line_reader.hpp"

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

/// Turns lines into rows of numbers in the spool.
class RowParser {
 public:
  RowParser(const std::string& path, const TextLayout& layout, bool transposed, Spool& spool)
      : path_(&path),
        layout_(&layout),
        transposed_(transposed),
        spool_(&spool),
        row_(layout.is_text.size()),
        previous_text_(layout.is_text.size()) {}

  void add(std::int64_t number, std::string_view line) {
    if (!parse_plain(line) && !parse_any(number, line)) return;
    spool_->append(std::as_bytes(std::span(row_).subspan(has_row_names() ? 1 : 0)));
    ++rows_;
  }

  hsize_t rows() const { return rows_; }
  bool has_row_names() const {
    return transposed_ && (layout_->is_text[0] ||
                           (!layout_->header.empty() && !cell_is_label(layout_->header[0])));
  }
  const std::vector<std::string>& row_names() const { return row_names_; }
  const std::vector<std::string>& notes() const { return notes_; }

 private:
  /// Whether the header's first cell is of a kind with the others, and not a corner above an index.
  bool cell_is_label(const std::string& corner) const {
    return !corner.empty() &&
           cell_value(corner).has_value() == cell_value(layout_->header.back()).has_value();
  }

  /// The quick way, for a line of bare numbers and dates.
  bool parse_plain(std::string_view line) {
    const char separator = layout_->separator;
    if (transposed_) return false;
    if (separator != ',' && line.find(',') != std::string_view::npos) {
      with_points_ = line;
      std::ranges::replace(with_points_, ',', '.');
      line = with_points_;
    }
    const char* at = line.data();
    const char* const end = at + line.size();
    for (std::size_t column = 0; column < row_.size(); ++column) {
      if (column > 0 && (at == end || *at++ != separator)) return false;
      while (at != end && *at == ' ') ++at;
      if (layout_->is_text[column]) {
        const std::string_view cell(at, std::find(at, end, separator));
        if (cell.empty() || cell[0] < '0' || cell[0] > '9') return false;
        take_text(column, cell);
        at += cell.size();
      } else if (const auto parsed = std::from_chars(at, end, row_[column]);
                 parsed.ec == std::errc{}) {
        at = parsed.ptr;
      } else {
        return false;
      }
    }
    return text::is_blank({at, end}) && commit_text();
  }

  /// False for a line that holds no sample.
  bool parse_any(std::int64_t number, std::string_view line) {
    texts_.clear();
    if (text::is_blank(line) || is_comment(line)) return false;
    std::vector<std::string> cells = text::split_fields(line, layout_->separator);
    while (cells.size() > row_.size() && cells.back().empty()) cells.pop_back();
    if (cells == layout_->header) return false;  // files that were joined repeat it
    const std::string label = text::lower_case(cells[0]);
    if (!transposed_ &&
        (label == "total" || label == "sum" || label == "mean" || label == "average")) {
      notes_.push_back(fmt::format("left out the {} in line {}", label, number));
      return false;
    }
    if (cells.size() != row_.size()) {
      throw bad_input(
          "{}, line {}: {} where the table has {}; is the file cut short, or is this a remark "
          "that needs a #?",
          *path_, number, text::counted(std::ssize(cells), "column"), row_.size());
    }
    if (has_row_names()) row_names_.push_back(cells[0]);
    for (std::size_t column = has_row_names() ? 1 : 0; column < row_.size(); ++column) {
      if (layout_->is_text[column] && !transposed_) {
        take_text(column, cells[column]);
      } else if (const auto value = cell_value(cells[column])) {
        row_[column] = *value;
      } else {
        throw bad_input(
            "{}, line {}: column {} should be a number, but is '{:.40}'; leave a cell empty or "
            "write NA if it is missing",
            *path_, number, column + 1, cells[column]);
      }
    }
    return commit_text();
  }

  void take_text(std::size_t column, std::string_view cell) { texts_.emplace_back(column, cell); }

  /// Text becomes a count of its changes, so that segments can be found from it as from numbers. A
  /// date or time that sorts as text does sets the count back when it starts again.
  bool commit_text() {
    for (const auto& [column, cell] : texts_) {
      const bool sorts = (cell.size() > 9 && cell[4] == '-') ||
                         (cell.size() > 7 && cell[2] == ':' && cell[5] == ':');
      const bool is_trial = !layout_->header.empty() && names_a_trial(layout_->header[column]);
      if ((sorts || is_trial) && cell != previous_text_[column]) {
        row_[column] = is_trial || cell > previous_text_[column] ? row_[column] + 1 : 0;
        previous_text_[column] = cell;
      }
    }
    texts_.clear();
    return true;
  }

  const std::string* path_;
  const TextLayout* layout_;
  bool transposed_;
  Spool* spool_;
  std::vector<double> row_;
  std::vector<std::string> previous_text_;
  std::vector<std::pair<std::size_t, std::string>> texts_;  ///< of the line in hand
  std::string with_points_;
  std::vector<std::string> row_names_;
  std::vector<std::string> notes_;
  hsize_t rows_ = 0;
};

}  // namespace

Recording open_text(const std::string& path, const RecordingOptions& options, Spool& spool) {
  text::LineReader reader(path);
  const std::vector<Line> lines = first_lines(reader);
  const TextLayout layout = sniff_layout(path, lines);
  if (!options.layout.empty() || !options.dataset.empty()) {
    throw bad_option("{} is text, so `dataset` and `layout` do not apply; `transpose` does", path);
  }
  const std::int64_t offset = spool.bytes();
  RowParser parser(path, layout, options.transpose, spool);
  for (const Line& line : std::span(lines).subspan(layout.first_data_line)) {
    parser.add(line.number, line.text);
  }
  while (const auto line = reader.next()) parser.add(reader.line_number(), *line);

  const Shape shape{parser.rows(), layout.is_text.size() - (parser.has_row_names() ? 1 : 0)};
  Recording recording = spooled_recording(path, {"", shape}, {offset, shape, {}}, options, spool);
  const std::vector<std::string>& names = options.transpose ? parser.row_names() : layout.header;
  recording.named = !names.empty();
  if (recording.named) recording.names = names;
  for (int column = 0; !options.transpose && column < std::ssize(layout.is_text); ++column) {
    if (layout.is_text[column]) recording.text_columns.push_back(column);
  }
  recording.notes = parser.notes();
  return recording;
}

}  // namespace noise2net::io::recordings
