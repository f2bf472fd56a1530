#pragma once

#include <vector>

#include "noise2net/inference/score.hpp"
#include "noise2net/study/experiment.hpp"
#include "noise2net/study/phase_clock.hpp"

namespace noise2net::study {

/// The outcome of the inference, without its N x N matrices.
struct Analysis {
  inference::Findings findings;
  std::vector<inference::Score> scores;  ///< of each cut; none unless the truth is known
  int rank = 0;
  double residual = 0;
  std::string solver;
  inference::CommonMode common_mode = inference::CommonMode::kFree;
  bool has_baseline = false;
  inference::Scatter scatter;
};

struct RunReport {
  Experiment experiment;
  Analysis analysis;
  std::vector<PhaseTime> times;
};

struct SimulationReport {
  Experiment experiment;
  std::vector<PhaseTime> times;
};

/// Gives an `Error` for options that no network could make right.
void check_run(const Options& options);

/// Simulates, infers, scores, and writes the files that `options` name. Stopping at a checkpoint is
/// an `Error` with the status `kStopped`. Collective.
RunReport run(const parallel::Communicator& comm, const Options& options,
              const Observer& observer = {});

/// Saves the time series and the true network in `options.output`. Collective.
SimulationReport simulate(const parallel::Communicator& comm, const Options& options,
                          const Observer& observer = {});

/// Of the program, such as "0.1.0".
std::string_view version();

}  // namespace noise2net::study
