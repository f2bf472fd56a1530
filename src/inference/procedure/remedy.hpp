#pragma once

#include "inference/check/tests.hpp"
#include "inference/estimators/regression/character.hpp"
#include "inference/tuning/choice.hpp"
#include "inference/tuning/regression.hpp"

/// A *remedy* is another estimator, which is tried when the data does not suit the user's one.
namespace noise2net::inference {

inline bool is_mostly_noise(const std::optional<Merit>& merit) {
  return !merit || merit->f1 < tuning::kF1OfMostlyNoise;
}

inline bool is_clear(const std::optional<Merit>& merit) {
  return merit && merit->has_distinct_peaks();
}

/// Two random sets of links agree about as often as pairs are linked.
inline double beyond_chance(double repeatability, const Merit& merit) {
  return std::max(0.0, (repeatability - merit.linked_share) / (1 - merit.linked_share));
}

/// What is known to be wrong with a record.
struct Diagnosis {
  const ModelCheck& check;
  Locking locking{};
  bool directed = false;      ///< whether the user has asked for directions
  double samples = HUGE_VAL;  ///< infinite if their number is not known
  double samples_per_node = HUGE_VAL;
  bool law_is_known = false;  ///< as in `SolveSettings`
  /// Whether the record is long, and its nodes relax within the slowest band of partial coherence.
  bool suits_bands = false;
  std::optional<Character> character{};  ///< empty if no regression is needed, or possible
  bool has_looked_at_dynamics = false;   ///< whether the character has been sought

  bool has_passed() const { return check.causes.empty(); }
  /// Tells whether the general test was run, and passed.
  bool is_confirmed() const { return passes(check, "fit"); }
  /// Tells whether lags show little of the links, for no other cause. `logarithm` is empty if that
  /// gave no answer.
  bool samples_are_slow(const std::optional<Merit>& logarithm) const {
    return character && (character->blurs_paths() || (has_passed() && is_mostly_noise(logarithm)));
  }
};

/// Holds a remedy's answer against the best one so far.
struct Comparison {
  std::optional<Merit> best;  ///< empty if no estimator has given an answer yet
  Merit trial;
  Score overlap;  ///< of the best answer's links, if those of the trial were the true ones
  const Diagnosis& diagnosis;
  std::string_view best_estimator{};
  /// How well the halves of the record agree by each, if the remedy `compares_halves`.
  double best_repeatability = 0;
  double trial_repeatability = 0;
  double best_clustering = 0;  ///< of its links, if the trial has none

  bool trial_is_better() const { return !best || trial.f1 > best->f1; }
  /// A repeatability of 0 tells nothing, as the halves may be too short to have any link.
  bool trial_recurs_less_than(double least) const {
    return trial_repeatability > 0 && beyond_chance(trial_repeatability, trial) <= least;
  }
  /// Scores the links on which the two differ, against the errors that they expect of themselves.
  /// No expectation covers the loss of all links.
  double disagreement() const {
    return static_cast<double>(overlap.false_links + overlap.missed_links) /
           tuning::kHonestErrors(best && trial.f1 > 0 ? best->errors + trial.errors : 0);
  }
};

struct Decision {
  bool replaces = false;  ///< whether the trial becomes the best answer
  std::string report{};   ///< tells the user what was done; it may be empty if nothing was
  bool is_final = false;  ///< whether it ends the search
  double objection = 0;   ///< a score; above 1, it fails a check that has passed
};

/// A row of the table of remedies. None of its functions communicates.
struct Remedy {
  /// Names a row of the table of estimators, which states the sums and the memory that it needs.
  std::string_view estimator;
  /// Tells whether the remedy is worth trying. `best` is as in `Comparison`.
  bool (*applies)(const Diagnosis&, const std::optional<Merit>& best);
  Decision (*judge)(const Comparison&);
  /// Tells whether the remedy is still considered after an earlier one has ended the search.
  bool (*reopens)(const Diagnosis&) = [](const Diagnosis&) { return false; };
  void (*adjust)(Plan&, const Diagnosis&) = [](Plan&, const Diagnosis&) {};
  bool (*compares_halves)(const Comparison&) = [](const Comparison&) { return false; };
  /// Tells whether it reads the character, which is costly. A search for directions always has it.
  bool (*needs_character)(const Diagnosis&, const std::optional<Merit>& best) =
      [](const Diagnosis&, const std::optional<Merit>&) { return false; };
  bool serves_directed = true;  ///< whether it is tried if the user has asked for directions
  bool needs_phases = false;
  bool needs_failure = true;    ///< if not, it may be tried even if the check passes
  bool is_recommended = false;  ///< whether the user is told of its estimator if it cannot be tried
};

/// Lists the remedies in the order in which they are tried.
std::span<const Remedy> remedies();

}  // namespace noise2net::inference
