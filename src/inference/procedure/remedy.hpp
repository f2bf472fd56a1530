#pragma once

#include "inference/check/tests.hpp"
#include "inference/estimators/regression/character.hpp"

/// A *remedy* is another estimator, which is tried when the data does not suit the user's one.
namespace noise2net::inference {

inline bool is_mostly_noise(const std::optional<Merit>& merit) {
  return !merit || merit->f1 < tuning::kF1OfMostlyNoise;
}

/// What is known to be wrong with a record.
struct Diagnosis {
  const ModelCheck* check = nullptr;  ///< null for a simulation of the paper's model
  Locking locking{};
  bool directed = false;                 ///< whether the user has asked for directions
  double samples_per_node = HUGE_VAL;    ///< infinite if the number of samples is not known
  std::optional<Character> character{};  ///< empty without a check, or if no regression is possible

  bool has_passed() const { return check != nullptr && check->causes.empty(); }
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
  Score overlap{};  ///< of the best answer's links, if those of the trial were the true ones
  Diagnosis diagnosis{};
  std::string_view best_estimator{};
  /// How well the halves of the record agree by each, if the remedy `compares_halves`.
  double best_repeatability = 0;
  double trial_repeatability = 0;

  bool trial_is_better() const { return !best || trial.f1 > best->f1; }
};

struct Decision {
  bool replaces;       ///< whether the trial becomes the best answer
  std::string report;  ///< tells the user what was done; it may be empty if nothing was
};

/// A row of the table of remedies. None of its functions communicates.
struct Remedy {
  /// Names a row of the table of estimators, which states the sums and the memory that it needs.
  std::string_view estimator;
  /// Tells whether the remedy is worth trying. `best` is as in `Comparison`.
  bool (*applies)(const Diagnosis&, const std::optional<Merit>& best);
  Decision (*judge)(const Comparison&);
  /// Tells whether the best answer, once this remedy has been tried, ends the search.
  bool (*suffices)(const Merit& best) = [](const Merit&) { return false; };
  /// Tells whether the remedy is still considered after an earlier one has ended the search.
  bool (*reopens)(const Diagnosis&) = [](const Diagnosis&) { return false; };
  void (*adjust)(Plan&, const Diagnosis&) = [](Plan&, const Diagnosis&) {};
  bool (*compares_halves)(const Comparison&) = [](const Comparison&) { return false; };
  bool serves_directed = true;      ///< whether it is tried if the user has asked for directions
  bool serves_simulations = false;  ///< whether it is tried on a record that was not checked
  bool needs_phases = false;
  bool needs_failure = true;    ///< if not, it may be tried even if the check passes
  bool is_recommended = false;  ///< whether the user is told of its estimator if it cannot be tried
};

/// Lists the remedies in the order in which they are tried.
std::span<const Remedy> remedies();

}  // namespace noise2net::inference
