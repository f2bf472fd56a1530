#pragma once

#include "inference/check/probe.hpp"
#include "noise2net/inference/estimator.hpp"
#include "noise2net/inference/threshold.hpp"
#include "noise2net/parallel/error.hpp"

/// The tests of the model. Each score is a departure over what is harmless plus what chance would
/// give, so a long record does not fail for a trifle, nor a short one for its noise.
namespace noise2net::inference {

using Tests = std::vector<ModelCheck::Test>;

/// Those that need only each node's course in time. A `directed` network may oscillate.
Tests test_noise(const Symptoms& symptoms, bool directed);

/// Those that hold the samples against an undirected answer and its `links`.
Tests test_against_samples(const Symptoms& symptoms, const Correlation& correlation,
                           const Answer& answer, const LinkSelection& links);

/// Counts of the pairs whose entry clearly has the sign that no attractive link gives.
struct WrongSigns {
  double strong = 0;  ///< as large as a link
  double weak = 0;
  double spread = 1;  ///< of all with that sign, in standard errors
};
WrongSigns count_wrong_signs(const Estimate& estimate, const LinkSelection& links);

/// Those that need only the estimate. Collective, as is the count above.
Tests test_entries(const Answer& answer, const LinkSelection& links);

/// Those of the inverse covariance matrix, in which a fit would have absorbed what they look for.
/// There are none for a short record, or without the matrix. Collective.
Tests test_inverse(const Correlation& correlation, const Answer& answer, const LinkSelection& links,
                   const RecordingInfo& known);

/// Runs all tests that apply, and gives the verdict. `answer` is null if the estimator has failed.
/// Collective.
ModelCheck check_model(const Correlation& correlation, const Answer* answer,
                       const Symptoms& symptoms, const RecordingInfo& known, bool directed);

bool fails(const ModelCheck& check, std::string_view test);

/// For work that is only a trial: an error of the data or the arithmetic gives nothing.
template <class Work>
auto if_data_allows(Work work) -> std::optional<decltype(work())> try {
  return work();
} catch (const Error& error) {
  if (error.kind() != ErrorKind::kData && error.kind() != ErrorKind::kComputation) throw;
  return std::nullopt;
}

}  // namespace noise2net::inference
