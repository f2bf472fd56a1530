#pragma once

#include "study/files/own_file.hpp"

namespace noise2net::study {

struct SavedResult {
  Observation observation;
  inference::Estimate estimate;
  io::Attributes attributes;  ///< the options that made it; on the root only
};

/// Reads back the estimate of a result that has its matrices or candidates. Collective.
SavedResult read_result(const linalg::Grid& grid, const std::string& path);

inference::Yardstick read_yardstick(const io::Hdf5File& file);
/// Returns the degrees of freedom of the standard errors, which are infinite for the model's.
double read_error_freedom(const io::Hdf5File& file);

}  // namespace noise2net::study
