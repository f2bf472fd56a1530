#pragma once

#include <optional>

#include "study/sweep/sweep_survey.hpp"

/// A sweep *grows* from an earlier *stage* by gaining realizations, values or files. Every run of
/// the stage is then a run of the sweep, with the same options and seed but perhaps another number.
namespace noise2net::study {

struct Kinship {
  /// Says why the saved sweep is neither this one nor a stage of it, if so.
  std::optional<std::string> difference;
  /// The present number of each of a stage's runs. It is empty if the sweep is the same.
  std::vector<std::int64_t> numbers{};

  bool has_grown() const { return !numbers.empty(); }
};

/// Compares a saved sweep, whatever its shard, with the surveyed one.
Kinship kinship_of(const SweepTable& saved, const Survey& survey);

}  // namespace noise2net::study
