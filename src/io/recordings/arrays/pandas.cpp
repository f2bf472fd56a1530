// pandas' "fixed" format keeps the columns of each type in a block, and their names beside it.
#include <fmt/format.h>

#include "io/recordings/arrays/container.hpp"
#include "io/recordings/joining.hpp"
#include "text/other_formats.hpp"
#include "text/time_units.hpp"

namespace noise2net::io::recordings {
namespace {

/// Opens a block of columns. `type` is NumPy's name for the type of its values.
Recording block_of(const Container& file, const StoredArray& stored, std::vector<std::string> names,
                   const std::string& type, Spool& spool) {
  const bool has_dates = type.starts_with("datetime64") || type.starts_with("timedelta64");
  StoredArray array = stored.opened();
  // Before version 2, pandas had only nanoseconds, and named no unit.
  if (has_dates) {
    array.read = in_seconds(array.read, text::seconds_in_numpy_type(type).value_or(1e-9));
  }
  Recording block = array.shape.size() == 1
                        ? side_by_side(file.path, std::array{&array}, names, spool)
                        : recording_of(file.path, array, {}, spool);
  if (block.names.size() != names.size()) {
    throw bad_file("{} is damaged: the names do not fit {}", file.path, stored.name);
  }
  block.names = std::move(names);
  block.named = true;
  if (has_dates) block.text_columns = block.date_columns = all_columns(block);
  return block;
}

/// The name of an index is pickled, as "Vname\np0\n." or, if it has none, as "N.".
std::string index_name(const std::string& stored) {
  if (stored.ends_with('.') && stored.starts_with('V')) {
    return stored.substr(1, stored.find('\n') - 1);
  }
  return stored.ends_with('.') ? "" : stored;
}

}  // namespace

Recording pandas_frame(const Container& file, const std::string& group, Spool& spool) {
  const auto at = [&](std::string_view leaf) { return file.member(group, leaf); };
  const auto needs_pandas = [&](std::string_view what) {
    return text::needs_pandas(file.path, fmt::format("an HDF5 file of pandas {}", what), group);
  };
  if (file.word(at("pandas_type")) != "frame") {
    throw needs_pandas("in the table format, or of a Series");
  }
  if (file.word(at("axis0_variety")) == "multi" || file.word(at("axis1_variety")) == "multi") {
    throw needs_pandas("with a MultiIndex");
  }
  std::vector<Recording> parts;
  const std::string index = index_name(file.word(at("axis1/name")));
  if (const StoredArray* const numbers = file.array(at("axis1"))) {
    parts.push_back(block_of(file, *numbers, {index}, file.word(at("axis1/kind")), spool));
    parts.back().text_columns = {0};
  } else if (file.texts.contains(at("axis1"))) {
    parts.push_back(column_of_texts(index, file.words(at("axis1"))));
  }
  std::vector<Place> order(parts.size(), Place{0, 0});
  std::multimap<std::string, Place> place_of;
  for (int block = 0; block < file.number(at("nblocks")); ++block) {
    const std::string values = at(fmt::format("block{}_values", block));
    const StoredArray* const stored = file.array(values);
    if (stored == nullptr) throw needs_pandas("with columns that are not numbers");
    parts.push_back(block_of(file, *stored, file.words(at(fmt::format("block{}_items", block))),
                             file.word(values + "/value_type"), spool));
    for (int column = 0; column < std::ssize(parts.back().names); ++column) {
      place_of.emplace(parts.back().names[column], Place{parts.size() - 1, column});
    }
  }
  for (const std::string& name : file.words(at("axis0"))) {
    if (const auto entry = place_of.extract(name)) order.push_back(entry.mapped());
  }
  if (order.size() < 2 || !place_of.empty()) throw needs_pandas("with unusual names of columns");
  Recording frame = joined(std::move(parts), order);
  frame.source = fmt::format("{} in {}", group, file.path);
  frame.notes.add({NoteKind::kFileLayout, "read the DataFrame {}", group});
  return frame;
}

}  // namespace noise2net::io::recordings
