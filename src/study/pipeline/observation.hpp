#pragma once

#include <optional>

#include "noise2net/io/sample_stream.hpp"
#include "noise2net/study/infer.hpp"

/// The ways from a user's files to a correlation matrix. All are collective.
namespace noise2net::study {

struct Observation {
  InputReport report;
  std::vector<int> nodes;  ///< that take part: row i of the matrix is node `nodes[i]`
  inference::Correlation correlation;
};

/// Surveys the channels, warns of what is wrong with them, cleans them as `options` ask, and sums.
Observation observe_series(const linalg::Grid& grid, const io::SampleStream& stream,
                           const Options& options, const Observer& observer, PhaseClock& clock);

/// Nothing, unless the one recording is a symmetric matrix with no negative variance.
std::optional<Observation> observe_covariance(const linalg::Grid& grid,
                                              const io::SampleStream& stream,
                                              const Options& options);

template <class T>
std::vector<T> picked(const std::vector<T>& all, std::span<const int> indices) {
  std::vector<T> some;
  some.reserve(indices.size());
  for (const int index : indices) some.push_back(all[index]);
  return some;
}

}  // namespace noise2net::study
