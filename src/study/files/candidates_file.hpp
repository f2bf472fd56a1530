#pragma once

#include "noise2net/inference/estimate.hpp"
#include "noise2net/io/matrix_file.hpp"

/// The group /candidates, which a result has in place of the matrices. Both functions are
/// collective, and the pairs go through the root, as the links do.
namespace noise2net::study {

inline constexpr const char* kCandidatesGroup = "candidates";

/// Adds the group to the file at `path`.
void write_candidates(const std::string& path, const inference::Correlation& correlation,
                      const inference::Candidates& candidates, io::Embedding embedding);

/// Reads the group, and sets the variances of `correlation`. `embedding` names the nodes it covers.
inference::Candidates read_candidates(const std::string& path, io::Embedding embedding,
                                      inference::Correlation& correlation);

}  // namespace noise2net::study
