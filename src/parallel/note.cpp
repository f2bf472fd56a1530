#include "noise2net/parallel/note.hpp"

#include <algorithm>
#include <array>

namespace noise2net {

// clang-format off
constexpr auto kNoteKindNames = std::to_array<std::string_view>({
    "unknown", "file-layout", "columns-set-aside", "local-disk", "resumed", "faster-option",
    "unused-option", "network", "unusable-channels", "missing-values", "outliers", "scales",
    "drift", "wrapped-phases", "unlocked-phases", "dependent-channels", "sampling", "numerics",
    "model-failed", "no-links", "short-record", "most-pairs-linked", "beyond-candidates",
    "target-missed", "runs-failed", "checkpoint", "low-memory", "runs-missing", "equations",
    "blind-spot", "data-left-out", "doubtful-layout", "contradicted-prior", "covariates", "parts",
    "weight-scale", "standard-errors"});
// clang-format on
static_assert(kNoteKindNames.size() == static_cast<std::size_t>(NoteKind::kStandardErrors) + 1);

std::string_view name_of(NoteKind kind) {
  return kNoteKindNames[static_cast<std::size_t>(kind)];
}

NoteKind note_kind_called(std::string_view name) {
  const auto index = std::ranges::find(kNoteKindNames, name) - kNoteKindNames.begin();
  return static_cast<NoteKind>(index % std::ssize(kNoteKindNames));
}

Notes::Notes(const std::vector<std::string>& texts, const std::vector<std::string>& kind_names)
    : vector(texts) {
  for (std::size_t i = 0; i < std::min(texts.size(), kind_names.size()); ++i) {
    kind_of_text_[texts[i]] = note_kind_called(kind_names[i]);
  }
}

void Notes::add(const Note& note) {
  push_back(note.text);
  kind_of_text_[note.text] = note.kind;
}

void Notes::add_all(const Notes& notes) {
  for (const Note& note : notes.items()) add(note);
}

std::vector<Note> Notes::items() const {
  std::vector<Note> notes;
  for (const std::string& text : *this) {
    const bool is_known = kind_of_text_.contains(text);
    const Note note(is_known ? kind_of_text_.at(text) : NoteKind::kUnknown, "{}", text);
    notes.push_back(note);
  }
  return notes;
}

std::vector<std::string> Notes::kind_names() const {
  std::vector<std::string> names;
  for (const Note& note : items()) names.emplace_back(name_of(note.kind));
  return names;
}

}  // namespace noise2net
