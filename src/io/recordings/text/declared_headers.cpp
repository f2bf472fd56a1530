// Formats of text that declare their columns in lines of their own: ARFF, the files of Grace that
// GROMACS writes, and PLUMED.
#include <algorithm>
#include <array>

#include "io/recordings/text/text_layout.hpp"
#include "noise2net/text/fields.hpp"

namespace noise2net::io::recordings {
namespace {

constexpr std::string_view kPlumedFields = "#! FIELDS ";

Cells words_of(std::string_view line) {
  return text::split_fields(line, text::kWhitespace);
}

bool read_arff(std::span<const Line> above, TextLayout& layout) {
  Cells names;
  std::vector<std::size_t> nominal;
  for (const Line& line : above) {
    std::string declaration = line.text;
    if (declaration.find('"') == std::string::npos) std::ranges::replace(declaration, '\'', '"');
    const Cells words = words_of(declaration);
    if (words.size() < 3 || text::lower_case(words[0]) != "@attribute") continue;
    if (words[2].starts_with('{')) nominal.push_back(names.size());
    names.push_back(words[1]);
  }
  if (names.size() != layout.is_text.size()) return false;
  layout.header = std::move(names);
  for (const std::size_t column : nominal) layout.is_text[column] = true;
  return true;
}

bool read_grace(std::span<const Line> above, TextLayout& layout) {
  Cells names(layout.is_text.size());
  bool has_axis = false;
  for (const Line& line : above) {
    const std::optional<Legend> legend = legend_in(line.text);
    if (!legend) continue;
    if (legend->column < names.size()) {
      names[legend->column] = legend->name;
      has_axis = true;
    } else if (legend->column == names.size()) {
      layout.notes.add({NoteKind::kDataLeftOut,
                        "the legend {} has no column; save the sets side by side", legend->name});
    }
  }
  if (!has_axis) return false;
  if (names[0].empty()) names[0] = "time";
  layout.header = std::move(names);
  layout.declares_clock = true;
  return true;
}

bool read_plumed(std::span<const Line> above, TextLayout& layout) {
  for (const Line& line : above) {
    Cells names = declared_fields(line.text);
    if (names.size() != layout.is_text.size()) continue;
    layout.declares_clock = names[0] == "time";
    layout.header = std::move(names);
    layout.header_line = line;
  }
  return !layout.header.empty();
}

}  // namespace

bool is_directive(std::string_view line) {
  if (!line.starts_with('@')) return false;
  constexpr auto kKeywords = std::to_array<std::string_view>(
      {"@", "@relation", "@attribute", "@data", "@type", "@target", "@with", "@version"});
  const std::string word = text::lower_case(line.substr(0, line.find_first_of(" \t")));
  const bool names_set_or_graph = word.find_first_of("sg") == 1 && word.size() < line.size() &&
                                  text::parse_integer(word.substr(2));
  return names_set_or_graph || std::ranges::count(kKeywords, word) > 0;
}

std::optional<Legend> legend_in(std::string_view line) {
  line = text::trimmed(line);
  const Cells words = line.starts_with('@') ? words_of(line.substr(1)) : Cells{};
  if (words.size() < 3) return std::nullopt;
  if (words[0] == "xaxis" && words[1] == "label") return Legend{0, words.back()};
  std::optional<std::int64_t> set;
  if (words[0].starts_with('s') && words[1] == "legend") {
    set = text::parse_integer(words[0].substr(1));
  } else if (words[0] == "legend" && words[1] == "string") {  // the form of xmgr
    set = text::parse_integer(words[2]);
  }
  if (!set || *set < 0) return std::nullopt;
  return Legend{static_cast<std::size_t>(*set) + 1, words.back()};
}

Cells declared_fields(std::string_view line) {
  return line.starts_with(kPlumedFields) ? words_of(line.substr(kPlumedFields.size())) : Cells{};
}

bool read_declared_header(std::span<const Line> above, TextLayout& layout) {
  return read_arff(above, layout) || read_grace(above, layout) || read_plumed(above, layout);
}

}  // namespace noise2net::io::recordings
