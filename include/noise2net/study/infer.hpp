#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "noise2net/inference/readings.hpp"
#include "noise2net/study/run.hpp"

namespace noise2net::study {

/// Tells what was understood of the input.
struct InputReport {
  std::vector<std::string> names;  ///< of the nodes
  std::int64_t samples = 0;        ///< that were used; 0 for a ready-made matrix
  std::int64_t segments = 0;
  Notes notes;
  Notes warnings;
  int teams = 1;                            ///< that shared out the time
  std::vector<std::string> hidden_nodes{};  ///< those that a simulation left out of the input
};

/// The outcome for one window, subject, trial or file.
struct PartReport {
  std::string label;
  std::int64_t first_sample;  ///< counted through all segments of the record
  std::int64_t samples;       ///< that were used
  std::int64_t segments;
  Analysis analysis;
};

struct PartsReport {
  std::vector<PartReport> parts{};
  inference::Variation variation{};
};

struct InferReport {
  InputReport input;
  Analysis analysis;
  std::vector<PhaseTime> times;
  PartsReport by_part{};  ///< empty without the options `window` and `each`
};

/// Finds the links behind recordings of one experiment, a covariance matrix, or a result that is to
/// be thresholded again, and writes the files that the options name. Collective.
InferReport infer(const parallel::Communicator& comm, std::span<const std::string> paths,
                  const Options& given, const Observer& observer = {});

/// Works out the memory and flops that `infer` would take for these recordings. Collective.
Forecast forecast_infer(const parallel::Communicator& comm, std::span<const std::string> paths,
                        const Options& options, const Observer& observer = {});

}  // namespace noise2net::study
