#include "io/recordings/text/other_lines.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "noise2net/parallel/error.hpp"
#include "noise2net/text/fields.hpp"
#include "text/dates.hpp"
#include "text/numbers.hpp"

namespace noise2net::io::recordings {
namespace {

/// Counts what a line has in the table's columns of numbers.
struct Census {
  int numbers = 0;
  int missing = 0;  ///< including the cells that a short line lacks
  int words = 0;
  int typos = 0;    ///< words that resemble numbers
  int remarks = 0;  ///< words past the last column, or in a column that is mostly empty

  bool has_few_numbers() const { return numbers < missing + words; }
};

Census census_of(const TextLayout& layout, const Cells& cells) {
  const std::size_t columns = layout.is_text.size();
  Census census;
  for (std::size_t i = 0; i < std::max(columns, cells.size()); ++i) {
    const std::optional<double> value = i < cells.size() ? layout.value_of(cells[i]) : std::nan("");
    if (i >= columns || layout.is_text[i] != 0 || (!value && layout.is_blank[i] != 0)) {
      census.remarks += !value && (i >= columns || layout.is_rare[i] != 0) ? 1 : 0;
    } else if (value) {
      ++(std::isfinite(*value) ? census.numbers : census.missing);
    } else {
      ++census.words;
      census.typos += text::resembles_number(cells[i]) ? 1 : 0;
    }
  }
  return census;
}

bool begins_with_word(const TextLayout& layout, const Cells& cells, const Census& census) {
  const std::string& first = cells[0];
  if (layout.value_of(first)) return false;
  // Alone in its line, "(240 rows)" is a remark, and no number with a unit.
  const auto is_letter = [](char letter) { return letter >= 'a' && letter <= 'z'; };
  if (cells.size() == 1 && std::ranges::count_if(first, is_letter) > 3) return true;
  if (text::resembles_number(first)) return false;
  if (layout.is_date[0] != 0) return !text::parse_date(first);
  // Every row begins with a word if the first column is text, so the rest of the line decides.
  return layout.is_text[0] == 0 ||
         (census.numbers == 0 && (census.words > 0 || cells.size() < layout.is_text.size() ||
                                  first.find('=') != std::string::npos));
}

/// Tells whether a line of words could name the columns of another table.
bool could_be_header(const TextLayout& layout, const Cells& cells) {
  const std::size_t columns = layout.is_text.size();
  const std::set<std::string> names(cells.begin(), cells.end());
  if (names.size() < std::max<std::size_t>(cells.size(), 2)) return false;
  const auto shared = std::ranges::count_if(
      layout.header, [&](const std::string& name) { return names.contains(name); });
  return shared > 1 || (shared == 1 && cells[0] == layout.header[0]) || cells.size() == columns ||
         (cells.size() > columns && layout.separator != text::kWhitespace);
}

}  // namespace

LineKind kind_of_line(const TextLayout& layout, const Cells& cells) {
  using enum LineKind;
  const std::size_t columns = layout.is_text.size();
  const Census census = census_of(layout, cells);
  if (begins_with_word(layout, cells, census)) {
    const auto is_label = [](const std::string& cell) { return cell.ends_with(':'); };
    if (std::ranges::any_of(cells, is_label)) return kTitle;
    if (census.numbers == 0 && could_be_header(layout, cells)) return kOtherHeader;
    const bool has_shape_of_row =
        cells.size() >= columns &&
        (!census.has_few_numbers() || (cells.size() == columns && census.missing == 0));
    return has_shape_of_row ? kDoubtful : kTitle;
  }
  if (census.words + census.remarks > 0 && census.typos == 0 && census.has_few_numbers()) {
    if (census.missing > 0 || (census.words > 0 && cells.size() != columns)) return kEvent;
    if (census.words > 0) return kDoubtful;
  }
  return census.words > 0 || cells.size() < columns ? kDamaged : kRow;
}

void OtherLines::add(const OtherLine& line) {
  using enum LineKind;
  // More faulty lines in a row than this are samples in another form, and no footer.
  constexpr int kMostFaults = 20;
  reach(line.row);
  if (line.kind == kTitle || line.kind == kHeader) restarts_.push_back(line.row);
  if (line.kind == kHeader) return gap_.other_header.clear();
  if (count_++ == 0) first_ = line;
  if (line.kind == kOtherHeader && gap_.other_header.empty()) gap_.other_header = line.fault;
  if (line.kind == kTitle || line.kind == kOtherHeader) gap_.has_title = true;
  if (line.kind != kDoubtful && line.kind != kDamaged) return;
  if (gap_.faults++ == 0) gap_.first_fault = line.fault;
  if (line.kind == kDamaged && gap_.first_damage.empty()) gap_.first_damage = line.fault;
  if (gap_.faults <= kMostFaults) return;
  throw bad_input("{}", gap_.other_header.empty() ? gap_.first_fault : gap_.other_header);
}

void OtherLines::reach(std::int64_t rows) {
  if (rows == gap_.row) return;
  if (!gap_.other_header.empty()) throw bad_input("{}", gap_.other_header);
  if (gap_.faults > 0 && !gap_.has_title) throw bad_input("{}", gap_.first_fault);
  gap_ = {};
  gap_.row = rows;
}

void OtherLines::finish(std::int64_t rows, Recording& recording) && {
  reach(rows);
  if (!gap_.first_damage.empty() && !gap_.has_title) throw bad_input("{}", gap_.first_damage);
  if (first_) {
    recording.notes.add({NoteKind::kFileLayout, "left out {} without samples, {}line {}: '{}'",
                         text::counted(count_, "line"), count_ > 1 ? "the first being " : "",
                         first_->number, first_->text});
  }
  std::erase_if(restarts_, [&](std::int64_t row) { return row == 0 || row == rows; });
  restarts_.erase(std::unique(restarts_.begin(), restarts_.end()), restarts_.end());
  recording.headers = std::move(restarts_);
}

}  // namespace noise2net::io::recordings
