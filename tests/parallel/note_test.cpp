#include "noise2net/parallel/note.hpp"

#include "support/support.hpp"

namespace noise2net::test {

TEST(NotesSerial, EveryKindHasANameOfItsOwn) {
  for (int index = 0; index <= static_cast<int>(NoteKind::kEquations); ++index) {
    EXPECT_EQ(note_kind_called(name_of(NoteKind{index})), NoteKind{index});
  }
  EXPECT_EQ(name_of(NoteKind::kColumnsSetAside), "columns-set-aside");
  EXPECT_EQ(note_kind_called("from-a-later-release"), NoteKind::kUnknown);
}

TEST(Notes, KindsSurviveABroadcastAndEditsOfThePlainVector) {
  Notes notes;
  if (world().is_root()) {
    notes.add({NoteKind::kDrift, "{} drifts", "`a` {b}"});
    notes.add({NoteKind::kScales, "scales differ"});
  }
  parallel::broadcast(world(), notes);
  std::vector<std::string>& texts = notes;
  texts.insert(texts.begin(), "a program's own");
  EXPECT_THAT(notes.kind_names(), ElementsAre("unknown", "drift", "scales"));
  EXPECT_EQ(notes.items()[1].text, "`a` {b} drifts");
}

}  // namespace noise2net::test
