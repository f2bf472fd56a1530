#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "noise2net/parallel/error.hpp"

namespace noise2net {

/// What a note or a warning is about. Programs test the kind, because the wording may change in any
/// release. The reference of the result file explains each; new kinds go last.
enum class NoteKind {
  kUnknown,
  kFileLayout,
  kColumnsSetAside,
  kLocalDisk,
  kResumed,
  kFasterOption,
  kUnusedOption,
  kNetwork,
  kUnusableChannels,
  kMissingValues,
  kOutliers,
  kScales,
  kDrift,
  kWrappedPhases,
  kUnlockedPhases,
  kDependentChannels,
  kSampling,
  kNumerics,
  kModelFailed,
  kNoLinks,
  kShortRecord,
  kMostPairsLinked,
  kBeyondCandidates,
  kTargetMissed,
  kRunsFailed,
  kCheckpoint,
  kLowMemory,
  kRunsMissing,
  kEquations,
  kBlindSpot,
  kDataLeftOut,
  kDoubtfulLayout,
  kContradictedPrior,
  kCovariates,
  kParts,
  kWeightScale,
  kStandardErrors,
};

/// Returns the name that files and Python use, such as "columns-set-aside".
std::string_view name_of(NoteKind kind);
/// A name that this release does not know gives `kUnknown`.
NoteKind note_kind_called(std::string_view name);

/// A sentence for the user, and its kind. It serves for warnings too.
struct Note {
  /// Formats the text as `worded` does.
  template <class... Args>
  Note(NoteKind of_kind, fmt::format_string<Args...> format, Args&&... args)
      : kind(of_kind), text(worded(format, std::forward<Args>(args)...)) {}

  NoteKind kind;
  std::string text;
};

/// A list of notes. It is also the list of their texts, because released programs use it as one.
class Notes : public std::vector<std::string> {
 public:
  using vector::vector;
  Notes() = default;
  /// A text that enters without a kind, here or through `push_back`, has the kind `kUnknown`.
  Notes(std::vector<std::string> texts) : vector(std::move(texts)) {}  // NOLINT(*-explicit-*)
  /// The inverse of `kind_names`. Texts beyond the last name have the kind `kUnknown`.
  Notes(const std::vector<std::string>& texts, const std::vector<std::string>& kind_names);

  void add(const Note& note);
  void add_all(const Notes& notes);
  /// Returns each text with its kind.
  std::vector<Note> items() const;
  std::vector<std::string> kind_names() const;

 private:
  std::map<std::string, NoteKind> kind_of_text_;
};

}  // namespace noise2net
