#pragma once

#include <optional>

#include "study/pipeline/observation.hpp"

/// Reads back what `run`, `infer` and `simulate` wrote. All of it is collective.
namespace noise2net::study {

/// The attributes of such a file that matter to `infer`. Any other file gives the defaults.
struct OwnFile {
  bool is_series = false;
  bool is_result = false;
  bool phases = false;
  bool measurement_noise = false;
  bool is_typed = false;    ///< it comes from typed equations, which may have a leak term
  bool blurs_lags = false;  ///< its integration scheme gets only the covariance right
  inference::Signs signs = inference::Signs::kAttractive;
  std::optional<inference::Scale> scale;
  std::optional<double> interval;
  std::optional<graph::Graph> truth;
  std::vector<std::string> hidden_nodes;
  Notes blind_spots;  ///< as `blind_spots_of` gives them
};

/// Returns what all the files agree on. Files that cannot be from one experiment give an `Error`.
OwnFile inspect_files(const parallel::Communicator& comm, std::span<const std::string> paths,
                      const std::string& dataset, const Estimator& estimator);

struct SavedResult {
  Observation observation;
  inference::Estimate estimate;
  io::Attributes attributes;  ///< the options that made it; on the root only
};

SavedResult read_result(const linalg::Grid& grid, const std::string& path);

/// Returns the error for a damaged file of this program.
Error inconsistent(const std::string& path);

}  // namespace noise2net::study
