#pragma once

#include <vector>

#include "noise2net/inference/score.hpp"
#include "noise2net/study/experiment.hpp"
#include "noise2net/study/footprint.hpp"
#include "noise2net/study/phase_clock.hpp"

namespace noise2net::study {

/// The outcome of the inference, without its N x N matrices.
struct Analysis {
  inference::Findings findings;
  std::vector<inference::Score> scores;  ///< of each cut; none unless the truth is known
  inference::Workings workings;
  inference::Scatter scatter;
  std::vector<double> node_noise;  ///< empty unless the estimator finds it
  std::vector<std::string>
      estimator_warnings;  ///< those of the findings that any threshold would share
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

/// What `run` or, unless it `infers`, `simulate` would take. Only a network file is read.
/// Collective.
Forecast forecast_run(const parallel::Communicator& comm, const Options& options,
                      bool infers = true);

/// Of the program, such as "0.1.0".
std::string_view version();

}  // namespace noise2net::study
