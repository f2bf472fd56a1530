#pragma once

#include "noise2net/inference/estimate.hpp"
#include "noise2net/io/matrix_file.hpp"

/// The group /candidates, which a result has in place of the matrices. Both functions are
/// collective, and the pairs go through the root, as the links do.
namespace noise2net::study {

inline constexpr const char* kCandidatesGroup = "candidates";

/// Adds it to the file at `path`.
void write_candidates(const std::string& path, const inference::Correlation& correlation,
                      const inference::Candidates& candidates, io::Embedding embedding);

/// Also gives `correlation` its variances. `embedding` names the nodes that took part.
inference::Candidates read_candidates(const std::string& path, io::Embedding embedding,
                                      inference::Correlation& correlation);

}  // namespace noise2net::study
